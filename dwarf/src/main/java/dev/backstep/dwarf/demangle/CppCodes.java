package dev.backstep.dwarf.demangle;

import java.util.HashMap;
import java.util.Map;

/** The fixed codes of the Itanium C++ ABI's mangling. */
final class CppCodes {
    static final Map<String, String> TYPES = table("""
            v void;w wchar_t;b bool;c char;a signed char;h unsigned char;s short;t unsigned short;i int;j unsigned int
            l long;m unsigned long;x long long;y unsigned long long;n __int128;o unsigned __int128;f float;d double
            e long double;g __float128;z ...;Da auto;Dc decltype(auto);Dd decimal64;De decimal128;Df decimal32;Dh half
            Di char32_t;Ds char16_t;Du char8_t;Dn decltype(nullptr)""");

    static final Map<String, String> UNARY = table("""
            ps +;ng -;ad &;de *;co ~;nt !;pp ++;mm --;aw co_await;sz sizeof;az alignof;tw throw;dl delete;da delete[]""");

    static final Map<String, String> BINARY = table("""
            pl +;mi -;ml *;dv /;rm %;an &;or |;eo ^;aS =;pL +=;mI -=;mL *=;dV /=;rM %=;aN &=;oR |=;eO ^=;ls <<;rs >>
            lS <<=;rS >>=;eq ==;ne !=;lt <;gt >;le <=;ge >=;ss <=>;aa &&;oo ||;cm ,;pm ->*;pt ->;dt .;ds .*""");

    static final Map<String, String> OTHER_OPERATORS = table("cl ();ix [];qu ?;nw new;na new[]");

    static final Map<String, String> CASTS = table("dc dynamic_cast;sc static_cast;cc const_cast;rc reinterpret_cast");

    /** The special names that are followed by a type. */
    static final Map<String, String> ABOUT_TYPES =
            table("TV vtable for;TT VTT for;TI typeinfo for;TS typeinfo name for;TF typeinfo fn for");

    static final Map<String, String> ABOUT_NAMES =
            table("TH TLS init function for;TW TLS wrapper function for;GV guard variable for");

    static final Map<String, String> ABOUT_FUNCTIONS =
            table("GTt transaction clone for;GTn non-transaction clone for;GA hidden alias for");

    /** The standard abbreviations, and how a constructor's scope spells them out. */
    static final Map<String, String> ABBREVIATIONS =
            table("Sa allocator;Sb basic_string;Ss string;Si istream;So ostream;Sd iostream");

    static final Map<String, String> SPELLED_OUT = table("""
            Ss basic_string<char, std::char_traits<char>, std::allocator<char> >
            Si basic_istream<char, std::char_traits<char> >;So basic_ostream<char, std::char_traits<char> >
            Sd basic_iostream<char, std::char_traits<char> >""");

    /** The integer types whose literals need no cast. */
    static final Map<String, String> SUFFIXES = Map.of(
            "int",
            "",
            "unsigned int",
            "u",
            "long",
            "l",
            "unsigned long",
            "ul",
            "long long",
            "ll",
            "unsigned long long",
            "ull");

    private CppCodes() {}

    private static Map<String, String> table(String rows) {
        Map<String, String> table = new HashMap<>();
        for (String row : rows.replace('\n', ';').split(";", -1)) {
            table.put(row.substring(0, row.indexOf(' ')), row.substring(row.indexOf(' ') + 1));
        }
        return Map.copyOf(table);
    }
}
