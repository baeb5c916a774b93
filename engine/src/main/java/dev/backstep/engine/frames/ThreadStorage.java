package dev.backstep.engine.frames;

import dev.backstep.arch.CallingConvention;
import dev.backstep.dwarf.DwarfException;
import dev.backstep.dwarf.Words;
import dev.backstep.dwarf.elf.Segment;
import dev.backstep.dwarf.model.Missing;
import dev.backstep.engine.symbols.LoadedModule;

/**
 * Finds a module's block of thread-local variables in one thread. The executable's lies where the ABI puts it. A
 * library's is found in glibc's structures, whose layout glibc publishes in its {@code _thread_db_} symbols.
 */
record ThreadStorage(ThreadState thread) {
    private static final int MAX_LINKS = 10_000;
    /** In words from the start of a link_map. */
    private static final int L_NEXT = 3;

    long blockOf(LoadedModule module) {
        CallingConvention.ThreadStorage layout =
                thread.architecture().convention().threadStorage();
        long pointer = thread.number(thread.live(layout.pointer()).require());
        Segment image = module.elf().segment(Segment.TLS).orElseThrow(Missing::optimizedOut);
        if (pointer == 0) {
            throw unallocated(module);
        }
        if (module.isExecutable()) {
            long alignment = Math.max(1, image.alignment());
            return layout.belowPointer()
                    ? pointer - image.memorySize() - Math.floorMod(-image.address() - image.memorySize(), alignment)
                    : pointer + layout.gap() + Math.floorMod(image.address() - layout.gap(), alignment);
        }
        long link = linkMap(module);
        long offset = Words.signExtend(thread.word(link + field("link_map_l_tls_offset")), thread.wordSize());
        if (offset > 0) {
            return layout.belowPointer() ? pointer - offset : pointer + offset;
        }
        long id = thread.word(link + field("link_map_l_tls_modid"));
        long vector = thread.word(pointer + layout.vectorAt());
        // A vector older than the module may still hold the block of one that was unloaded.
        if (id == 0 || Long.compareUnsigned(thread.word(vector), generation(id)) < 0) {
            throw unallocated(module);
        }
        long block = thread.word(vector + 2 * id * thread.wordSize());
        if (block == 0 || Words.signExtend(block, thread.wordSize()) == -1) {
            throw unallocated(module);
        }
        return block;
    }

    private long linkMap(LoadedModule module) {
        long link = thread.word(symbol("_r_debug") + thread.wordSize());
        for (int count = 0; link != 0 && count < MAX_LINKS; count++) {
            if (thread.word(link) == module.bias()) {
                return link;
            }
            link = thread.word(link + (long) L_NEXT * thread.wordSize());
        }
        throw unallocated(module);
    }

    /** The generation in which a module got its id, from a list of {length, next, {generation, map}[length]}. */
    private long generation(long id) {
        long word = thread.wordSize();
        long list = thread.word(symbol("_rtld_global") + field("rtld_global__dl_tls_dtv_slotinfo_list"));
        long index = id;
        for (int count = 0; list != 0 && count < MAX_LINKS; count++) {
            long length = thread.word(list);
            if (index < length) {
                return thread.word(list + 2 * word * (1 + index));
            }
            index -= length;
            list = thread.word(list + word);
        }
        return -1;
    }

    /** A descriptor is three 32-bit numbers: a field's size, its count and its offset. */
    private long field(String name) {
        return thread.number(thread.memory(symbol("_thread_db_" + name) + 2L * Integer.BYTES, Integer.BYTES)
                .require());
    }

    private long symbol(String name) {
        return thread.modules()
                .symbol(name, 0)
                .orElseThrow(() -> new DwarfException(
                        "Cannot find the thread-local variables of a library: the C library has no symbol " + name))
                .address();
    }

    private static DwarfException unallocated(LoadedModule module) {
        return new DwarfException("This thread has not yet allocated the thread-local variables of " + module.path());
    }
}
