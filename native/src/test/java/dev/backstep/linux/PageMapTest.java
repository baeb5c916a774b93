package dev.backstep.linux;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.jna.Pointer;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class PageMapTest {
    private static final int PAGE = 4096;
    private static final int PAGES = 20_000;
    private static final int MADV_NOHUGEPAGE = 15;

    @Test
    void bothWaysOfLookingFindJustTheTouchedPages() {
        long length = (long) PAGES * PAGE;
        long start = Libc.require(Libc.call(Libc.MMAP, 0, length, 3, 0x22, -1, 0), "mmap");
        try (PageMap map = new PageMap((int) ProcessHandle.current().pid())) {
            Libc.call(Libc.MADVISE, start, length, MADV_NOHUGEPAGE, 0);
            // More runs than one request returns, and the first and last pages.
            List<Long> touched = LongStream.range(0, PAGES)
                    .filter(page -> page % 17 < 2 || page == PAGES - 1)
                    .mapToObj(page -> start + page * PAGE)
                    .toList();
            touched.forEach(address -> new Pointer(address).setByte(0, (byte) 1));

            List<Long> found = new ArrayList<>();
            PageMap.Visitor collect = (from, to) ->
                    LongStream.iterate(from, at -> at < to, at -> at + PAGE).forEach(found::add);
            map.touched(start, start + length, true, collect);
            assertThat(found).isEqualTo(touched);
            found.clear();
            map.read(start, start + length, true, collect);
            assertThat(found).isEqualTo(touched);
        } finally {
            Libc.call(Libc.MUNMAP, start, length, 0, 0);
        }
    }
}
