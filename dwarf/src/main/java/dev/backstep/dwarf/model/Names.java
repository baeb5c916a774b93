package dev.backstep.dwarf.model;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** Takes qualified C++ and Rust names apart, and compares them with what a user typed. */
public final class Names {
    private static final String OPERATOR = "operator";
    private static final String ANONYMOUS = "(anonymous namespace)";
    private static final Pattern OPERATOR_SIGN =
            Pattern.compile("operator ?(\\(\\)|\\[]|<=>|<<=?|>>=?|->\\*?|[<>]=?|[-+*/%^&|~!=,]+)");
    private static final Pattern ABI_TAG = Pattern.compile("\\[abi:\\w+]");
    private static final Pattern ARGUMENT_CONST = Pattern.compile("(?<=[<(,]|, )const ");
    private static final List<List<String>> INTEGER_SPELLINGS = List.of(
            List.of("long long unsigned int", "unsigned long long"),
            List.of("long unsigned int", "unsigned long"),
            List.of("short unsigned int", "unsigned short"),
            List.of("__int128 unsigned", "unsigned __int128"),
            List.of("long int", "long"),
            List.of("short int", "short"));
    private static final int MAX_CANONICAL_LENGTH = 20_000;

    /** One component of a name: {@code at}, {@code <int>} and {@code (long) const}. Any may be empty. */
    private record Part(String base, String arguments, String parameters) {}

    private Names() {}

    /** The last component without template arguments or parameters: what an index files a name under. */
    public static String key(String name) {
        if (isPlain(name)) {
            return name;
        }
        List<Part> parts = split(name);
        return parts.get(parts.size() - 1).base;
    }

    /** A demangled function name without its parameter list and what follows that. */
    public static String withoutParameters(String name) {
        if (isPlain(name)) {
            return name;
        }
        List<Part> parts = split(name);
        String parameters = parts.get(parts.size() - 1).parameters;
        return name.endsWith(parameters) ? name.substring(0, name.length() - parameters.length()) : name;
    }

    /** Whether {@code typed} is the whole of {@code name}, apart from spaces and anonymous namespaces. */
    public static boolean same(String name, String typed) {
        return name.equals(typed)
                || squeeze(name.replace(ANONYMOUS + "::", ""))
                        .equals(squeeze(canonical(typed).replace(ANONYMOUS + "::", "")));
    }

    /**
     * Whether {@code typed} selects a function, as GDB's {@code break} has it. Leading scopes, template arguments and
     * parameters may be left out; a leading {@code ::} asks for the whole name.
     */
    public static boolean selects(String typed, String signature) {
        boolean whole = typed.startsWith("::");
        List<Part> wanted = split(canonical(whole ? typed.substring(2) : typed));
        List<Part> found = split(signature);
        int skipped = found.size() - wanted.size();
        if (skipped < 0 || (whole && skipped > 0)) {
            return false;
        }
        for (int i = 0; i < wanted.size(); i++) {
            Part want = wanted.get(i);
            Part have = found.get(skipped + i);
            String parameters = squeeze(want.parameters).replace("(void)", "()");
            if (!want.base.equals(have.base)
                    || !(want.arguments.isEmpty() || squeeze(want.arguments).equals(squeeze(have.arguments)))
                    || !(have.parameters.isEmpty() || squeeze(have.parameters).startsWith(parameters))) {
                return false;
            }
        }
        return true;
    }

    /** Respells a compiler's type name as the demangler and GDB do: {@code unsigned long}, {@code T<char const*>}. */
    public static String canonical(String name) {
        if (name.indexOf(' ') < 0 || name.length() > MAX_CANONICAL_LENGTH) {
            return name;
        }
        String text = name;
        for (List<String> spelling : INTEGER_SPELLINGS) {
            if (text.contains(spelling.get(0))) {
                text = text.replaceAll("\\b" + spelling.get(0) + "\\b", spelling.get(1));
            }
        }
        text = text.replace(" *", "*").replace(" &", "&").replace("*const", "* const");
        int from = 0;
        for (var match = ARGUMENT_CONST.matcher(text); match.find(from); match = ARGUMENT_CONST.matcher(text)) {
            int end = endOfTypeName(text, match.end());
            from = match.start();
            String type = text.substring(match.end(), end).strip();
            text = text.substring(0, from) + type + " const" + text.substring(end);
            from += type.isEmpty() ? " const".length() : 1;
        }
        return text;
    }

    private static int endOfTypeName(String text, int start) {
        int depth = 0;
        for (int i = start; i < text.length(); i++) {
            char c = text.charAt(i);
            if (depth == 0 && ("*&,>)".indexOf(c) >= 0 || text.startsWith(" [", i) || text.startsWith(" (", i))) {
                return i;
            }
            depth += nesting(c);
        }
        return text.length();
    }

    private static boolean isPlain(String name) {
        for (int i = 0; i < name.length(); i++) {
            char c = name.charAt(i);
            if (c == ':' || c == '<' || c == '(' || c == ' ' || c == '[') {
                return false;
            }
        }
        return true;
    }

    private static List<Part> split(String name) {
        String text = name.contains("[abi:") ? ABI_TAG.matcher(name).replaceAll("") : name;
        List<Part> parts = new ArrayList<>();
        for (int start = 0; start <= text.length(); ) {
            int arguments = scan(text, fixedPrefix(text, start), "<(");
            int parameters = scan(text, arguments, "(");
            int end = scan(text, parameters, "");
            String base = squeeze(text.substring(start, arguments));
            parts.add(new Part(base, text.substring(arguments, parameters), text.substring(parameters, end)));
            start = end + 2;
        }
        return parts;
    }

    /** Where a component's brackets begin to count: after {@code operator<}, say. */
    private static int fixedPrefix(String text, int start) {
        if (text.startsWith(ANONYMOUS, start)) {
            return start + ANONYMOUS.length();
        }
        if (text.startsWith(OPERATOR, start)) {
            var sign = OPERATOR_SIGN.matcher(text).region(start, text.length());
            if (sign.lookingAt()) {
                return sign.end();
            }
            if (text.startsWith(OPERATOR + " ", start)) {
                int parameters = text.indexOf('(', start);
                return parameters < 0 ? text.length() : parameters;
            }
        }
        return start;
    }

    /** The first of {@code stops} or {@code ::} outside brackets, or the end. */
    private static int scan(String text, int start, String stops) {
        int depth = 0;
        for (int i = start; i < text.length(); i++) {
            char c = text.charAt(i);
            if (depth <= 0 && (stops.indexOf(c) >= 0 || text.startsWith("::", i))) {
                return i;
            }
            depth += c == '>' && i > 0 && text.charAt(i - 1) == '-' ? 0 : nesting(c);
        }
        return text.length();
    }

    private static int nesting(char c) {
        return "<({[".indexOf(c) >= 0 ? 1 : ">)}]".indexOf(c) >= 0 ? -1 : 0;
    }

    private static String squeeze(String text) {
        return text.replace(" ", "");
    }
}
