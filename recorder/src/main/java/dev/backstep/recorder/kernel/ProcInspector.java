package dev.backstep.recorder.kernel;

import dev.backstep.linux.FileStatus;
import dev.backstep.linux.MapsEntry;
import dev.backstep.linux.PageMap;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.StringTokenizer;
import org.jspecify.annotations.Nullable;

/** Looks at a process on this machine, through the /proc folder of the thread: its main thread may have ended. */
public class ProcInspector implements Inspector {
    /** Where the page map is closed to us, ranges up to this size count as touched. */
    private static final long BLIND_LIMIT = 64 << 20;

    private static final int O_APPEND = 02000;

    @Override
    public List<MapsEntry> mappings(Task task) {
        return MapsEntry.parse(text(task, "maps"));
    }

    @Override
    public List<Range> touched(Task task, List<Range> ranges, boolean copiedOnly) {
        List<Range> touched = new ArrayList<>();
        try (PageMap pages = new PageMap(task.tid())) {
            for (Range range : ranges) {
                if (pages.isReadable()) {
                    pages.touched(
                            range.start(), range.end(), copiedOnly, (from, to) -> touched.add(new Range(from, to)));
                } else if (range.end() - range.start() <= BLIND_LIMIT) {
                    touched.add(range);
                }
            }
        }
        return touched;
    }

    @Override
    public @Nullable String mappedFile(Task task, MapsEntry entry) {
        String privileged =
                path(task, "map_files/" + Long.toHexString(entry.start()) + "-" + Long.toHexString(entry.end()));
        if (FileStatus.of(privileged) != null) {
            return privileged;
        }
        // Only inodes are compared: overlayfs and btrfs give stat another device than the maps show.
        String named = path(task, "root" + entry.name());
        for (String candidate : List.of(named, path(task, "exe"))) {
            if (hasInode(candidate, entry.inode())) {
                return candidate;
            }
        }
        for (String descriptor : Objects.requireNonNullElse(new File(path(task, "fd")).list(), new String[0])) {
            String candidate = path(task, "fd/" + descriptor);
            if (hasInode(candidate, entry.inode())
                    && BackingObjects.linkText(candidate).equals(entry.name())) {
                return candidate;
            }
        }
        return entry.name().endsWith(MapsEntry.DELETED) || FileStatus.of(named) == null ? null : named;
    }

    @Override
    public @Nullable String descriptor(Task task, int descriptor) {
        return path(task, "fd/" + descriptor);
    }

    @Override
    public @Nullable String resolve(Task task, String path) {
        String self = "/proc/self/";
        if (path.startsWith(self)) {
            return path(task, path.substring(self.length()));
        }
        return path(task, (path.startsWith("/") ? "root" : "cwd/") + path);
    }

    @Override
    public long position(Task task, int descriptor) {
        return Long.parseLong(after("pos:", text(task, "fdinfo/" + descriptor), "-1"));
    }

    @Override
    public boolean appends(Task task, int descriptor) {
        return (Long.parseLong(after("flags:", text(task, "fdinfo/" + descriptor), "0"), 8) & O_APPEND) != 0;
    }

    @Override
    public long stackLimit(Task task) {
        String limit = after("Max stack size", text(task, "limits"), "0");
        return limit.equals("unlimited") || limit.length() > 18 ? Long.MAX_VALUE : Long.parseLong(limit);
    }

    private static boolean hasInode(String path, long inode) {
        FileStatus status = FileStatus.of(path);
        return status != null && status.id().inode() == inode;
    }

    private static String after(String label, String text, String otherwise) {
        int at = text.indexOf(label);
        return at < 0 ? otherwise : new StringTokenizer(text.substring(at + label.length())).nextToken();
    }

    private static String path(Task task, String file) {
        return "/proc/" + task.tid() + "/" + file;
    }

    /** Empty if the thread has been killed meanwhile. */
    private static String text(Task task, String file) {
        try (InputStream in = new FileInputStream(path(task, file))) {
            return new String(in.readAllBytes(), StandardCharsets.UTF_8);
        } catch (IOException e) {
            return "";
        }
    }
}
