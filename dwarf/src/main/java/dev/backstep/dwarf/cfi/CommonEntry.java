package dev.backstep.dwarf.cfi;

import dev.backstep.dwarf.ByteReader;
import dev.backstep.dwarf.Words;
import dev.backstep.dwarf.expr.ExpressionUnit;

/** A common information entry (CIE): what the frame descriptions that point to it share. */
final class CommonEntry implements ExpressionUnit {
    private static final int PC_RELATIVE = 0x10;
    static final int OMITTED = 0xff;

    final long codeAlignment;
    final long dataAlignment;
    final int returnAddressColumn;
    final boolean hasAugmentationData;
    final boolean isSignalFrame;
    final ByteReader instructions;

    private final long sectionAddress;
    private final int addressSize;
    private int pointerEncoding;
    private int dataAreaEncoding = OMITTED;

    /** Reads an entry from just after its id. */
    CommonEntry(ByteReader in, long sectionAddress, int wordSize) {
        this.sectionAddress = sectionAddress;
        int version = in.u8();
        if (version != 1 && version != 3 && version != 4) {
            throw in.fault("call frame information of version " + version);
        }
        String augmentation = in.string();
        addressSize = version == 4 ? in.u8() : wordSize;
        in.skip(version == 4 ? 1 : 0);
        codeAlignment = in.uleb();
        dataAlignment = in.sleb();
        returnAddressColumn = version == 1 ? in.u8() : (int) in.uleb();
        hasAugmentationData = augmentation.startsWith("z");
        isSignalFrame = augmentation.contains("S");
        if (hasAugmentationData) {
            readAugmentation(augmentation, in.take(in.uleb()));
        } else if (!augmentation.isEmpty() && !augmentation.equals("S")) {
            throw in.fault("an unknown augmentation");
        }
        instructions = in;
    }

    private void readAugmentation(String letters, ByteReader data) {
        for (int i = 1; i < letters.length(); i++) {
            switch (letters.charAt(i)) {
                case 'R' -> pointerEncoding = data.u8();
                case 'L' -> dataAreaEncoding = data.u8();
                case 'P' -> number(data, data.u8(), addressSize);
                default -> {}
            }
        }
    }

    @Override
    public int addressSize() {
        return addressSize;
    }

    long address(ByteReader in) {
        return pointer(in, pointerEncoding, sectionAddress, addressSize);
    }

    /** The address of a function's language-specific data area, from its augmentation data; 0 if it has none. */
    long dataArea(ByteReader in) {
        boolean absent = dataAreaEncoding == OMITTED || number(in.copy(), dataAreaEncoding, addressSize) == 0;
        return absent ? 0 : pointer(in, dataAreaEncoding, sectionAddress, addressSize);
    }

    long length(ByteReader in) {
        return number(in, pointerEncoding, addressSize);
    }

    /** Reads a pointer in one of the DW_EH_PE encodings. */
    static long pointer(ByteReader in, int encoding, long sectionAddress, int addressSize) {
        int relativeTo = encoding & 0xf0;
        if (relativeTo != 0 && relativeTo != PC_RELATIVE) {
            throw in.fault("pointer encoding 0x" + Integer.toHexString(encoding));
        }
        long base = relativeTo == PC_RELATIVE ? sectionAddress + in.position() : 0;
        return Words.truncate(base + number(in, encoding, addressSize), addressSize);
    }

    static long number(ByteReader in, int encoding, int addressSize) {
        if (encoding == OMITTED) {
            return 0;
        }
        return switch (encoding & 0xf) {
            case 0 -> in.unsigned(addressSize);
            case 1 -> in.uleb();
            case 2, 3, 4 -> in.unsigned(1 << ((encoding & 7) - 1));
            case 9 -> in.sleb();
            case 10, 11, 12 -> in.signed(1 << ((encoding & 7) - 1));
            default -> throw in.fault("pointer encoding 0x" + Integer.toHexString(encoding));
        };
    }
}
