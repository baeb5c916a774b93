package dev.backstep.tests.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** {@code backstep serve} on a free port, in this JVM. */
public final class GdbServer {
    private final CompletableFuture<Integer> port = new CompletableFuture<>();
    private final CompletableFuture<Result> result;

    public GdbServer(Path journal, List<?> options) {
        var err = new ByteArrayOutputStream() {
            @Override
            public void flush() {
                String text = toString(UTF_8);
                if (text.matches("(?s).*Listening on port \\d+\n")) {
                    port.complete(Integer.valueOf(
                            text.substring(text.lastIndexOf(' ') + 1).strip()));
                }
            }
        };
        result = CompletableFuture.supplyAsync(
                        () -> Backstep.callHearing(
                                err, Map.of(), "", Run.words("serve", journal, "--port", 0, options)),
                        task -> new Thread(task).start())
                .whenComplete((ended, failure) ->
                        port.completeExceptionally(new AssertionError("it never listened: " + ended, failure)));
    }

    public int port() {
        return port.join();
    }

    /** Waits for it to exit, which it does when its client has left. */
    public Result finish() {
        return result.join();
    }
}
