package dev.backstep.dwarf.model;

/** The addresses from {@code start} up to but not including {@code end}, taken as unsigned. */
public record AddressRange(long start, long end) {
    public boolean contains(long address) {
        return Long.compareUnsigned(address - start, end - start) < 0;
    }

    /** This range as loaded {@code bias} bytes higher. */
    public AddressRange plus(long bias) {
        return new AddressRange(start + bias, end + bias);
    }
}
