package pith;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.lang.management.ManagementFactory;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Scanner;
import java.util.concurrent.TimeUnit;

/**
 * Takes the place of jkind.jar. It hands -jkind and -jrealizability to Pith, and the other entry points to JKind.
 * Pith holds the compiled class, so that users need no JDK. Keep it one class, for Java 8, and after a change run:
 *
 * <pre>javac --release 8 -g:none launcher/Launcher.java</pre>
 */
public final class Launcher implements Runnable {
    private static final int CANNOT_START = 254;
    private static final int UNKNOWN_ENTRY_POINT = 255;
    private static final int SECONDS_TO_WIND_DOWN = 5;
    private static final List<String> PITH_ENTRY_POINTS = Arrays.asList("-jkind", "-jrealizability");
    private static final List<String> ORIGINAL_ENTRY_POINTS =
            Arrays.asList("-jlustre2excel", "-jlustre2kind", "-benchmark");
    private static final String JKIND = "jkind.Main";
    private static final String SMTINTERPOL = "de.uni_freiburg.informatik.ultimate.smtinterpol.Main";

    private final Process child;

    private Launcher(Process child) {
        this.child = child;
    }

    public static void main(String[] args) throws InterruptedException {
        try {
            System.exit(dispatch(Arrays.asList(args)));
        } catch (IOException error) {
            System.err.println("Error cannot read the launcher's jars: " + error.getMessage());
            System.exit(CANNOT_START);
        }
    }

    private static int dispatch(List<String> args) throws InterruptedException, IOException {
        String entryPoint = args.isEmpty() ? "" : args.get(0);
        String ownJar = new File(System.getProperty("java.class.path")).getAbsolutePath();
        String original = setting("PITH_ORIGINAL_JKIND_JAR", "original");
        if (PITH_ENTRY_POINTS.contains(entryPoint)) {
            return runPith(args, ownJar, original);
        }
        if (ORIGINAL_ENTRY_POINTS.contains(entryPoint)) {
            return runOriginal(args, ownJar, original);
        }
        System.err.println("This jar starts Pith for " + String.join(", ", PITH_ENTRY_POINTS) + ", and JKind for "
                + String.join(", ", ORIGINAL_ENTRY_POINTS) + ". One of these must come first.");
        return args.isEmpty() ? 0 : UNKNOWN_ENTRY_POINT;
    }

    private static int runPith(List<String> args, String ownJar, String original)
            throws InterruptedException, IOException {
        List<String> command = new ArrayList<>();
        command.add(setting("PITH_EXECUTABLE", "executable"));
        // Pith's commands are the entry points without their dash.
        command.add(args.get(0).substring(1));
        command.addAll(args.subList(1, args.size()));
        ProcessBuilder builder = new ProcessBuilder(command);
        Map<String, String> environment = builder.environment();
        // This has Pith stop by itself if we are killed with no chance to tell it.
        environment.put("PITH_LAUNCHED_BY_JAR", "1");
        environment.put("PITH_LAUNCHER_JAVA", java());
        environment.put("PITH_LAUNCHER_SMTINTERPOL",
                holds(ownJar, SMTINTERPOL) ? ownJar : holds(original, SMTINTERPOL) ? original : "");
        return execute(builder,
                "If Pith has moved, run `pith jkind-swap` or `pith jkind-jar` again, or set PITH_EXECUTABLE.");
    }

    private static int runOriginal(List<String> args, String ownJar, String original)
            throws InterruptedException, IOException {
        String remedy = "Name it with `pith jkind-jar --original JAR`, or set PITH_ORIGINAL_JKIND_JAR.";
        List<String> command = new ArrayList<>();
        command.add(java());
        command.addAll(ManagementFactory.getRuntimeMXBean().getInputArguments());
        if (new File(original).isFile()) {
            command.addAll(Arrays.asList("-jar", original));
        } else if (original.isEmpty() && holds(ownJar, JKIND)) {
            command.addAll(Arrays.asList("-cp", ownJar, JKIND));
        } else {
            System.err.println("Error Pith has no " + args.get(0) + ", and JKind's own jar "
                    + (original.isEmpty() ? "is not configured" : "is not at " + original) + ". " + remedy);
            return UNKNOWN_ENTRY_POINT;
        }
        command.addAll(args);
        ProcessBuilder builder = new ProcessBuilder(command);
        // Should the variable name this very jar, that must not start it over and over.
        builder.environment().remove("PITH_ORIGINAL_JKIND_JAR");
        return execute(builder, remedy);
    }

    /** The runtime that runs us, which need not be on PATH. */
    private static String java() {
        return Paths.get(System.getProperty("java.home"), "bin", "java").toString();
    }

    /** Whether the class is in the jar, or on the Class-Path of its manifest. */
    private static boolean holds(String jar, String className) throws IOException {
        File file = new File(jar);
        if (!file.isFile()) {
            return false;
        }
        try (URLClassLoader loader = new URLClassLoader(new URL[] {file.toURI().toURL()}, null)) {
            return loader.findResource(className.replace('.', '/') + ".class") != null;
        }
    }

    private static int execute(ProcessBuilder builder, String remedy) throws InterruptedException {
        Process child;
        try {
            child = builder.inheritIO().start();
        } catch (IOException error) {
            System.err.println("Error " + error.getMessage() + ". " + remedy);
            return CANNOT_START;
        }
        // A lambda would do, but each version of javac compiles it to other bytes.
        Runtime.getRuntime().addShutdownHook(new Thread(new Launcher(child)));
        return child.waitFor();
    }

    /** Ends the child, and gives it time to write its open properties as unknown. */
    @Override
    public void run() {
        child.destroy();
        try {
            child.waitFor(SECONDS_TO_WIND_DOWN, TimeUnit.SECONDS);
        } catch (InterruptedException interruption) {
            Thread.currentThread().interrupt();
        }
        child.destroyForcibly();
    }

    /** The variable if it is set, else what the jar holds, else the empty string. */
    private static String setting(String variable, String resource) {
        String value = System.getenv(variable);
        if (value != null && !value.isEmpty()) {
            return value;
        }
        InputStream stored = Launcher.class.getResourceAsStream(resource);
        if (stored == null) {
            return "";
        }
        try (Scanner scanner = new Scanner(stored, "UTF-8")) {
            return scanner.useDelimiter("\\A").next();
        }
    }
}
