package dev.backstep.linux;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * Catches signals that are sent to this JVM, and says where each came from, which Java's own handlers cannot: a
 * terminal's Ctrl-C reaches the recorded program by itself, while one from kill must be passed on.
 *
 * <p>The handler is a few bytes of x86-64 code that write the signal's siginfo to a pipe. Watchers may nest.
 */
public final class SignalWatcher implements AutoCloseable {
    private static final int READ = 0;

    private static final int SA_SIGINFO_AND_RESTART = 0x10000004;
    private static final int ACTION_BYTES = 152;
    private static final int FLAGS_AT = 136;

    private final int[] signals;
    private final NativeBuffer previous;
    private final Consumer<SignalInfo> listener;

    /** The listener runs on a thread of its own. */
    public SignalWatcher(Consumer<SignalInfo> listener, int... signals) {
        this.listener = listener;
        this.signals = signals.clone();
        this.previous = NativeBuffer.allocate(signals.length * ACTION_BYTES);
        synchronized (Pipe.WATCHERS) {
            Pipe.WATCHERS.add(this);
            if (Pipe.WATCHERS.size() == 1) {
                Thread reader = new Thread(Pipe::deliver, "signals");
                reader.setDaemon(true);
                reader.start();
            }
        }
        for (int i = 0; i < signals.length; i++) {
            Libc.sigaction(signals[i], Pipe.ACTION.address(), previous.address() + (long) i * ACTION_BYTES);
        }
    }

    @Override
    public void close() {
        for (int i = 0; i < signals.length; i++) {
            Libc.sigaction(signals[i], previous.address() + (long) i * ACTION_BYTES, 0);
        }
        synchronized (Pipe.WATCHERS) {
            // The JVM's exit would wait 300 ms for a thread that is in native code. Signal 0 ends it.
            if (Pipe.WATCHERS.remove(this) && Pipe.WATCHERS.isEmpty()) {
                Pipe.ENDS.writeEnd().write(new byte[SignalInfo.SIZE]);
            }
        }
    }

    private static final class Pipe {
        static final List<SignalWatcher> WATCHERS = new ArrayList<>();
        static final NativeBuffer ACTION = NativeBuffer.allocate(ACTION_BYTES);

        static final Descriptor.Pipe ENDS = Descriptor.pipe();

        static {
            ACTION.bytes().putLong(0, handler(ENDS.writeEnd().number()));
            ACTION.bytes().putInt(FLAGS_AT, SA_SIGINFO_AND_RESTART);
        }

        private static long handler(int descriptor) {
            ByteBuffer code = ByteBuffer.allocate(18).order(ByteOrder.LITTLE_ENDIAN);
            // rsi already points to the siginfo.
            code.put((byte) 0xbf).putInt(descriptor); // mov edi
            code.put((byte) 0xba).putInt(SignalInfo.SIZE); // mov edx
            code.put((byte) 0xb8).putInt(1); // mov eax, SYS_write
            code.put(new byte[] {0x0f, 0x05, (byte) 0xc3}); // syscall; ret
            return Libc.executable(code.array());
        }

        private static void deliver() {
            NativeBuffer info = NativeBuffer.allocate(SignalInfo.SIZE);
            long count;
            while ((count = Libc.call(READ, ENDS.readEnd().number(), info.address(), SignalInfo.SIZE, 0)) > 0
                    || count == -Libc.EINTR) {
                byte[] bytes = new byte[SignalInfo.SIZE];
                info.bytes().get(0, bytes);
                SignalInfo signal = new SignalInfo(bytes);
                if (count > 0 && signal.number() == 0) {
                    return;
                }
                SignalWatcher newest;
                synchronized (WATCHERS) {
                    newest = WATCHERS.isEmpty() ? null : WATCHERS.get(WATCHERS.size() - 1);
                }
                if (count > 0 && newest != null) {
                    newest.listener.accept(signal);
                }
            }
        }
    }
}
