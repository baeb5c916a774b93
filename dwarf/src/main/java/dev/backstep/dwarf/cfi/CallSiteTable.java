package dev.backstep.dwarf.cfi;

import dev.backstep.dwarf.ByteReader;
import java.util.OptionalLong;

/** The call-site table of a function's language-specific data area, as gcc, clang and rustc lay it out. */
final class CallSiteTable {
    private CallSiteTable() {}

    /** Where an exception that passes through an address enters the function, if it does. */
    static OptionalLong landingPad(ByteReader in, long areaAddress, long function, long pc, int addressSize) {
        int baseEncoding = in.u8();
        long base = baseEncoding == CommonEntry.OMITTED
                ? function
                : CommonEntry.pointer(in, baseEncoding, areaAddress, addressSize);
        if (in.u8() != CommonEntry.OMITTED) {
            in.uleb();
        }
        int encoding = in.u8();
        ByteReader sites = in.take(in.uleb());
        while (sites.hasMore()) {
            long start = function + CommonEntry.number(sites, encoding, addressSize);
            long length = CommonEntry.number(sites, encoding, addressSize);
            long pad = CommonEntry.number(sites, encoding, addressSize);
            sites.uleb();
            if (pc >= start && pc - start < length) {
                return pad == 0 ? OptionalLong.empty() : OptionalLong.of(base + pad);
            }
        }
        return OptionalLong.empty();
    }
}
