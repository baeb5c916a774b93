package dev.backstep.tests.gdb;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.backstep.tests.support.GdbServer;
import dev.backstep.tests.support.Scratch;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Packets that no good client sends. However a test leaves the server, it must exit cleanly. */
class RemoteProtocolTest {
    private GdbServer server;
    private Socket socket;

    @BeforeEach
    void connect() throws IOException {
        server = new GdbServer(Served.FULL.journal(), List.of());
        String listeningOnLoopback = "0100007F:%04X 00000000:0000 0A".formatted(server.port());
        assertThat(Files.readString(Path.of("/proc/net/tcp"))).contains(listeningOnLoopback);
        socket = new Socket(InetAddress.getLoopbackAddress(), server.port());
        socket.setSoTimeout(60_000);
        socket.setTcpNoDelay(true);
    }

    @AfterEach
    void vanish() throws IOException {
        socket.setSoLinger(true, 0);
        socket.close();
        assertThat(server.finish().succeeded().err()).matches("Listening on port \\d+\n");
    }

    @Test
    void aWrongChecksumIsRefusedAndALostReplyIsSentAgain() throws IOException {
        write("$qC#00");
        assertThat((char) socket.getInputStream().read()).isEqualTo('-');
        String reply = ask("qC");
        write("-");
        assertThat(read()).isEqualTo(reply).startsWith("QC");
        assertThat(ask("QStartNoAckMode")).isEqualTo("OK");
        write("$qC#00");
        assertThat(read()).startsWith("E");
    }

    @Test
    void malformedAndOversizedPacketsGetErrors() throws IOException {
        for (String packet : List.of(
                "m",
                "mzz,1",
                "m0,1",
                "m1,2,3",
                "p999",
                "pffffffffffffffffff",
                "Z0",
                "Z2,1000,0",
                "Hgp1.zz",
                "T7fffffff",
                "vCont;x",
                "vCont;r1",
                "qRcmd,7",
                "qXfer:features:read:other.xml:0,10",
                "qXfer:auxv:read::x",
                "qGetTLSAddr:",
                "vFile:open:zz",
                "vFile:pread:1",
                "c1000",
                "G00",
                "M0,1:00",
                "m" + "1".repeat(1 << 20))) {
            assertThat(ask(packet))
                    .as(packet.substring(0, Math.min(40, packet.length())))
                    .startsWith("E");
        }
        for (String unknown : List.of("", "qWhatever", "vMustReplyEmpty", "Z9,0,0", "qXfer:osdata:read::0,10", "b")) {
            assertThat(ask(unknown)).as(unknown).isEmpty();
        }
        assertThat(ask("?")).startsWith("T05");
    }

    @Test
    void randomPacketsNeverBreakTheServer() throws IOException {
        Random random = new Random(7);
        List<String> heads = List.of(
                "m",
                "p",
                "Z0,",
                "Z2,",
                "z3,",
                "Hg",
                "Hc",
                "T",
                "vFile:pread:",
                "vFile:open:",
                "vFile:fstat:",
                "qXfer:threads:read::",
                "qGetTLSAddr:",
                "QPassSignals:",
                "QCatchSyscalls:");
        List<String> pieces =
                List.of("0", "1", "-1", "ffffffffffffffff", "7fffffff", ",", ",", ";", ":", "p", ".", "\377");
        for (int i = 0; i < 2000; i++) {
            StringBuilder packet = new StringBuilder(heads.get(random.nextInt(heads.size())));
            random.ints(random.nextInt(6), 0, pieces.size()).forEach(piece -> packet.append(pieces.get(piece)));
            assertThat(ask(packet.toString())).as(packet.toString()).doesNotContain("internal error");
        }
    }

    @Test
    void onlyTheJournalsFilesAreServedAndNoneIsWritten() throws IOException {
        Path outside = Scratch.file("secret", "text");
        Path binary = Served.STEPS.binary();
        for (Object path : List.of(
                outside,
                binary + "/../.." + outside,
                Served.STEPS.source(),
                Served.FULL.journal(),
                "/proc/self/maps")) {
            assertThat(ask("vFile:open:" + hex(path) + ",0,0")).isEqualTo("F-1,2");
        }
        assertThat(ask("vFile:open:" + hex(binary) + ",1,0")).isEqualTo("F-1,1e");
        assertThat(ask("vFile:unlink:" + hex(outside))).isEqualTo("F-1,1e");
        assertThat(ask("vFile:open:" + hex(binary) + ",0,0")).isEqualTo("F1");
        assertThat(ask("vFile:pread:1,4,0")).isEqualTo("F4;\177ELF");
        assertThat(ask("vFile:pread:1,4,100000000")).isEqualTo("F0;");
        assertThat(outside).hasContent("text");
    }

    @Test
    void aGreetingThatWasSentTwiceIsAnsweredOnce() throws IOException {
        write("+$qSupported#37");
        assertThat(ask("qSupported")).startsWith("PacketSize=");
        assertThat(ask("vMustReplyEmpty")).isEmpty();
    }

    @Test
    void anInterruptBetweenTwoMovesEndsTheNext() throws IOException {
        write("\003");
        assertThat(ask("qC")).startsWith("QC");
        assertThat(ask("c")).startsWith("T02");
        assertThat(ask("s")).startsWith("T05");
    }

    @Test
    void theClientMayVanishInsideAMoveAndAPacket() throws IOException {
        assertThat(ask("Z2,1000,8")).isEqualTo("OK");
        write("$c#63$m10");
    }

    private String ask(String packet) throws IOException {
        write("$%s#%02x".formatted(packet, packet.chars().sum() & 0xff));
        return read();
    }

    private void write(String bytes) throws IOException {
        socket.getOutputStream().write(bytes.getBytes(ISO_8859_1));
    }

    private String read() throws IOException {
        StringBuilder frame = new StringBuilder();
        for (int next = socket.getInputStream().read();
                next != '#';
                next = socket.getInputStream().read()) {
            assertThat(next).isNotNegative();
            frame.append((char) next);
        }
        String data = frame.substring(frame.indexOf("$") + 1);
        assertThat(new String(socket.getInputStream().readNBytes(2), ISO_8859_1))
                .isEqualTo("%02x", data.chars().sum() & 0xff);
        return data;
    }

    private static String hex(Object path) {
        return HexFormat.of().formatHex(path.toString().getBytes(ISO_8859_1));
    }
}
