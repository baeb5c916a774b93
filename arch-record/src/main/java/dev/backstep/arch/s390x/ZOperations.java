package dev.backstep.arch.s390x;

import dev.backstep.arch.recipe.Op;
import dev.backstep.arch.recipe.RecipeBuilder;
import java.util.HashMap;
import java.util.Map;

/**
 * The instructions that combine a general register with a second operand, or store it. The opcode's format says whether
 * that operand is a register, an immediate or in memory. The condition code is left to the comparison of registers.
 */
final class ZOperations {
    /** Each line: the action, the bytes of the register that it works on, and the operand's bytes, negative if signed. */
    private static final String TABLE = """
            LOAD 4 4 12 18 58 C4D E312 E358 E39F
            LOAD 8 8 B902 B904 C48 E302 E304 E385
            LOAD 8 -4 B912 B914 C01 C4C E314 E332
            LOAD 8 4 B916 C0F C4E E316 E39D
            LOAD 4 -2 48 A78 B927 C45 E378
            LOAD 8 -2 A79 B907 C44 E315
            LOAD 4 2 B995 C42 E395
            LOAD 8 2 B985 C46 E391
            LOAD 4 -1 B926 E376
            LOAD 8 -1 B906 E377
            LOAD 4 1 B994 E394
            LOAD 8 1 B984 E390
            LOAD 1 1 43 E373
            LOAD_REVERSED 2 2 E31F
            LOAD_REVERSED 4 4 B91F E31E
            LOAD_REVERSED 8 8 B90F E30F
            ADD 4 4 1A 1E 5A 5E B9F8 B9FA C29 C2B E35A E35E
            ADD 8 8 B908 B90A B9E8 B9EA E308 E30A
            ADD 8 -4 B918 C28 E318
            ADD 8 4 B91A C2A E31A
            ADD 4 -2 4A A7A E37A ECD8 ECDA
            ADD 8 -2 A7B E338 ECD9 ECDB
            SUBTRACT 4 4 1B 1F 5B 5F B9F9 B9FB C25 E35B E35F
            SUBTRACT 8 8 B909 B90B B9E9 B9EB E309 E30B
            SUBTRACT 8 -4 B919 E319
            SUBTRACT 8 4 B91B C24 E31B
            SUBTRACT 4 -2 4B E37B
            SUBTRACT 8 -2 E339
            MULTIPLY 4 4 71 B252 B9FD C21 E351 E353
            MULTIPLY 8 8 B90C B9ED E30C E383
            MULTIPLY 8 -4 B91C C20 E31C
            MULTIPLY 4 -2 4C A7C E37C
            MULTIPLY 8 -2 A7D E33C
            AND 4 4 14 54 B9F4 E354
            AND 8 8 B980 B9E4 E380
            OR 4 4 16 56 B9F6 E356
            OR 8 8 B981 B9E6 E381
            XOR 4 4 17 57 B9F7 E357
            XOR 8 8 B982 B9E7 E382
            COMPARE 0 2 49 C64 C65 C66 C67 E334 E379
            COMPARE 0 4 55 59 C6C C6D C6E C6F E330 E331 E355 E359 E3CD E3CF
            COMPARE 0 8 C68 C6A E320 E321
            UNARY 0 1 E3C0 E3C2
            UNARY 0 2 E3C4 E3C6
            UNARY 0 4 10 11 13 B910 B911 B913 B917 E317 E33A E33B E39C E3C8 E3CA
            UNARY 0 8 4F B900 B901 B903 B9E1 E306 E32A
            UNARY 0 16 E30E
            BINARY 0 4 B998 B999 E398 E399
            BINARY 0 8 B988 B989 E388 E389
            PAIR 0 4 1C 1D 5C 5D B91D B996 B997 E31D E35C E396 E397
            PAIR 0 8 B90D B983 B986 B987 B9EC E30D E384 E386 E387
            STORE 0 1 42 E372
            STORE 0 2 40 C47 E370
            STORE 0 4 50 C4F E350
            STORE 0 8 C4B E324 E325
            STORE_REVERSED 0 2 E33F
            STORE_REVERSED 0 4 E33E
            STORE_REVERSED 0 8 E32F
            STORE_HIGH 0 1 E3C3
            STORE_HIGH 0 2 E3C7
            STORE_HIGH 0 4 E3CB
            STORE_DECIMAL 0 8 4E E326
            STORE_DECIMAL 0 16 E32E
            """;

    private static final Map<Integer, Row> ROWS = parse();

    private record Row(String action, int width, int bytes, boolean signed) {}

    private ZOperations() {}

    private static Map<Integer, Row> parse() {
        Map<Integer, Row> rows = new HashMap<>();
        for (String line : TABLE.strip().split("\n", -1)) {
            String[] words = line.split(" ", -1);
            int bytes = Integer.parseInt(words[2]);
            Row row = new Row(words[0], Integer.parseInt(words[1]), Math.abs(bytes), bytes < 0);
            for (int i = 3; i < words.length; i++) {
                rows.put(Integer.parseInt(words[i], 16), row);
            }
        }
        return rows;
    }

    static boolean describe(ZInstruction i) {
        Row row = ROWS.get(i.opcode);
        if (row == null) {
            return immediate(i) || shift(i) || selection(i);
        }
        RecipeBuilder b = i.b;
        boolean extended = i.first() == 0xb2 || i.first() == 0xb9;
        int target = i.digit(extended ? 6 : 2);
        int source = i.digit(extended ? 7 : 3);
        // The forms with three operands take the first from where others have the second.
        boolean distinct = i.first() == 0xec || (i.opcode >= 0xb9e4 && i.opcode <= 0xb9ff);
        int left = i.r(distinct ? source : target);
        if (row.action.startsWith("STORE")) {
            store(i, row, left);
            return true;
        }
        int raw = operand(i, row.bytes, distinct ? i.digit(4) : source);
        int size = Math.min(row.bytes, 8);
        int right = size >= row.width ? raw : row.signed ? b.signExtend(raw, size) : b.truncate(raw, size);
        switch (row.action) {
            case "LOAD" -> i.setR(target, row.width, right);
            case "LOAD_REVERSED" -> i.setR(target, row.width, b.reverseBytes(right, row.width));
            case "COMPARE" -> {}
            case "UNARY", "BINARY" -> {
                i.use(right, row.action.equals("BINARY") ? left : right);
                i.captureR(target);
            }
            case "PAIR" -> {
                i.use(right, distinct ? left : i.r(target + 1));
                i.captureR(target, target + 1);
            }
            default -> i.setR(target, row.width, b.binary(Op.valueOf(row.action), left, right));
        }
        return true;
    }

    private static int operand(ZInstruction i, int bytes, int register) {
        int first = i.first();
        if (first < 0x40 || first == 0xb2 || first == 0xb9) {
            return i.r(register);
        }
        if (first == 0xa7 || first == 0xc0 || first == 0xc2 || first == 0xec) {
            return i.b.constant(i.signedDigits(4, 2 * bytes));
        }
        int value = i.b.load(Math.min(bytes, 8), address(i));
        i.useMemory(i.b.plus(address(i), 8), bytes - 8);
        return value;
    }

    private static int address(ZInstruction i) {
        return i.first() == 0xc4 || i.first() == 0xc6 ? i.b.pc(i.distance(4, 8)) : i.indexedAddress();
    }

    private static void store(ZInstruction i, Row row, int value) {
        RecipeBuilder b = i.b;
        switch (row.action) {
            case "STORE" -> b.store(row.bytes, address(i), value);
            case "STORE_REVERSED" -> b.store(row.bytes, address(i), b.reverseBytes(value, row.bytes));
            case "STORE_HIGH" -> b.store(row.bytes, address(i), b.extract(value, 4, row.bytes));
            default -> {
                i.use(value);
                i.captureMemory(address(i), row.bytes);
            }
        }
    }

    /** Loads of addresses, and logic on one halfword or word of a register. */
    private static boolean immediate(ZInstruction i) {
        RecipeBuilder b = i.b;
        int target = i.digit(2);
        int variant = i.digit(3);
        if (i.opcode == 0x41 || i.opcode == 0xe371 || i.opcode == 0xc00) {
            i.setR(target, 8, i.opcode == 0xc00 ? b.pc(i.distance(4, 8)) : i.indexedAddress());
            return true;
        }
        if (i.first() != 0xa5 && (i.first() != 0xc0 || variant < 6)) {
            return false;
        }
        int size = i.first() == 0xa5 ? 2 : 4;
        int offset = size == 2 ? 6 - 2 * (variant % 4) : 4 - 4 * (variant % 2);
        long field = (-1L >>> (64 - 8 * size)) << (8 * offset);
        long value = (i.signedDigits(4, 2 * size) << (8 * offset)) & field;
        i.setR(
                target,
                8,
                switch (size == 2 ? variant / 4 : variant / 2 - 4) {
                    case -1 -> b.xor(i.r(target), b.constant(value));
                    case 0 -> b.insert(i.r(target), offset, size, b.constant(value >>> (8 * offset)));
                    case 1 -> b.mask(i.r(target), value | ~field);
                    case 2 -> b.or(i.r(target), b.constant(value));
                    default -> b.constant(value);
                });
        return true;
    }

    private static boolean shift(ZInstruction i) {
        RecipeBuilder b = i.b;
        int target = i.digit(2);
        int size = i.opcode >= 0xeb0a && i.opcode <= 0xeb1c ? 8 : 4;
        int value = i.r(i.first() == 0xeb ? i.digit(3) : target);
        int count = b.mask(i.address(), 63);
        switch (i.opcode) {
            case 0x88, 0xeb0c, 0xebde -> i.setR(target, size, b.binary(Op.SHIFT_RIGHT, b.truncate(value, size), count));
            case 0x89, 0xeb0d, 0xebdf -> i.setR(target, size, b.binary(Op.SHIFT_LEFT, value, count));
            case 0x8a, 0xeb0a, 0xebdc ->
                i.setR(target, size, b.binary(Op.SHIFT_RIGHT_SIGNED, b.signExtend(value, size), count));
            case 0xeb1c, 0xeb1d -> i.setR(target, size, b.rotateLeft(value, count, size));
            case 0x8b, 0xeb0b, 0xebdd -> {
                i.use(value, count);
                i.captureR(target);
            }
            case 0x8c, 0x8d, 0x8e, 0x8f -> {
                i.use(value, i.r(target + 1), count);
                i.captureR(target, target + 1);
            }
            default -> {
                return false;
            }
        }
        return true;
    }

    /** Conditional loads, and the instructions that rotate a register and take some of its bits. */
    private static boolean selection(ZInstruction i) {
        RecipeBuilder b = i.b;
        int target = i.digit(i.first() == 0xb9 ? 6 : 2);
        switch (i.opcode) {
            case 0xb9e2, 0xb9f2 ->
                i.setR(target, i.opcode == 0xb9e2 ? 8 : 4, i.r(i.holds(i.digit(4)) ? i.digit(7) : target));
            case 0xb9e3, 0xb9f0 ->
                i.setR(target, i.opcode == 0xb9e3 ? 8 : 4, i.r(i.digit(i.holds(i.digit(5)) ? 7 : 4)));
            case 0xec42, 0xec46 ->
                i.setR(
                        target,
                        i.opcode == 0xec46 ? 8 : 4,
                        i.holds(i.digit(3)) ? b.constant(i.signedDigits(4, 4)) : i.r(target));
            case 0xec55, 0xec59 -> {
                int first = i.digits(4, 2) & 63;
                int last = i.digits(6, 2) & 63;
                long mask = first <= last ? -1L >>> first & -1L << (63 - last) : -1L >>> first | -1L << (63 - last);
                int rotation = i.digits(8, 2) & 63;
                int rotated = rotation == 0 ? i.r(i.digit(3)) : b.rotateLeft(i.r(i.digit(3)), b.constant(rotation), 8);
                i.setR(target, 8, b.or(b.mask(rotated, mask), b.mask(i.r(target), i.digit(6) >= 8 ? 0 : ~mask)));
            }
            case 0xec51, 0xec54, 0xec56, 0xec57, 0xec5d -> {
                i.use(i.r(target), i.r(i.digit(3)));
                i.captureR(target);
            }
            case 0xb964, 0xb965, 0xb966, 0xb967, 0xb974, 0xb975, 0xb976, 0xb977, 0xb9e5, 0xb9f5 -> {
                i.use(i.r(i.digit(7)), i.r(i.digit(4)));
                i.captureR(target);
            }
            default -> {
                return false;
            }
        }
        return true;
    }
}
