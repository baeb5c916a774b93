<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.backstep</groupId>
    <artifactId>backstep</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>backstep-replay</artifactId>
  <description>Registers and memory at any position, and the full target</description>

  <dependencies>
    <dependency>
      <groupId>dev.backstep</groupId>
      <artifactId>backstep-journal</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>dev.backstep</groupId>
      <artifactId>backstep-engine</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>dev.backstep</groupId>
      <artifactId>backstep-btrace</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>org.ow2.asm</groupId>
      <artifactId>asm</artifactId>
    </dependency>
  </dependencies>
</project>
