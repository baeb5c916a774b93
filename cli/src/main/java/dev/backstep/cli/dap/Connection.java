package dev.backstep.cli.dap;

import dev.backstep.cli.CommandFailure;
import dev.backstep.cli.Console;
import dev.backstep.cli.Failures;
import dev.backstep.engine.loop.EventLoop;
import java.util.Set;
import java.util.concurrent.BlockingDeque;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingDeque;
import java.util.logging.LogManager;
import org.eclipse.lsp4j.debug.services.IDebugProtocolClient;
import org.eclipse.lsp4j.jsonrpc.Launcher;
import org.eclipse.lsp4j.jsonrpc.MessageConsumer;
import org.eclipse.lsp4j.jsonrpc.RemoteEndpoint;
import org.eclipse.lsp4j.jsonrpc.debug.DebugLauncher;
import org.eclipse.lsp4j.jsonrpc.messages.RequestMessage;
import org.eclipse.lsp4j.jsonrpc.messages.ResponseError;
import org.eclipse.lsp4j.jsonrpc.messages.ResponseErrorCode;
import org.jspecify.annotations.Nullable;

/**
 * One editor's connection. A thread reads requests and queues them; they are answered in order on the thread that calls
 * {@link #serve}, which is the debugger's. During a move the debugger's event loop takes from the same queue.
 */
final class Connection {
    /** These must act even while the debugger's thread is busy with a long console command. */
    private static final Set<String> URGENT = Set.of("pause", "cancel", "disconnect", "terminate");

    private final BlockingDeque<Runnable> tasks = new LinkedBlockingDeque<>();
    private final ExecutorService threads = Executors.newCachedThreadPool(task -> {
        Thread thread = new Thread(task, "dap-reader");
        thread.setDaemon(true);
        return thread;
    });
    private final Console console;
    private volatile @Nullable EventLoop loop;
    private volatile Runnable interrupt = () -> {};
    private boolean open = true;

    Connection(Console console) {
        this.console = console;
    }

    void serve() throws InterruptedException {
        // LSP4J would log each bad message with a stack trace.
        LogManager.getLogManager().reset();
        try (Adapter adapter = new Adapter(this, console)) {
            Launcher<IDebugProtocolClient> launcher = new DebugLauncher.Builder<IDebugProtocolClient>()
                    .setLocalService(adapter)
                    .setRemoteInterface(IDebugProtocolClient.class)
                    .setInput(console.in())
                    .setOutput(console.out())
                    .setExecutorService(threads)
                    .setExceptionHandler(Connection::errorOf)
                    .wrapMessages(this::queueing)
                    .create();
            adapter.connect(new Editor(launcher.getRemoteProxy()));
            Future<Void> reading = launcher.startListening();
            threads.execute(() -> closeAfter(reading));
            while (open) {
                tasks.take().run();
            }
        } finally {
            threads.shutdownNow();
        }
    }

    /** From now on a debugger exists, with this loop and this way to stop whatever it is doing. */
    void attach(EventLoop debuggerLoop, Runnable stopWork) {
        loop = debuggerLoop;
        interrupt = stopWork;
    }

    /** Runs a task right after the answer to the current request has been sent. */
    void afterAnswer(Runnable task) {
        tasks.addFirst(task);
    }

    void close() {
        open = false;
        interrupt.run();
    }

    static ResponseError errorOf(Throwable failure) {
        Throwable cause = failure;
        while (cause.getCause() != null && !cause.getClass().getName().startsWith("dev.backstep.")) {
            cause = cause.getCause();
        }
        boolean unknown = cause instanceof UnsupportedOperationException && cause.getMessage() == null;
        return new ResponseError(
                ResponseErrorCode.RequestFailed,
                unknown ? "backstep does not support this request." : Failures.describe(cause),
                null);
    }

    private MessageConsumer queueing(MessageConsumer next) {
        if (!(next instanceof RemoteEndpoint)) {
            return next;
        }
        return message -> {
            if (message instanceof RequestMessage request && URGENT.contains(request.getMethod())) {
                interrupt.run();
            }
            post(() -> next.consume(message));
        };
    }

    private void closeAfter(Future<Void> reading) {
        try {
            reading.get();
        } catch (ExecutionException e) {
            post(() -> {
                throw new CommandFailure("the editor sent a message that cannot be read");
            });
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        interrupt.run();
        post(this::close);
    }

    private void post(Runnable task) {
        tasks.addLast(task);
        EventLoop current = loop;
        if (current != null) {
            current.post(this::runQueued);
        }
    }

    private void runQueued() {
        for (Runnable task = tasks.poll(); task != null; task = tasks.poll()) {
            task.run();
        }
    }
}
