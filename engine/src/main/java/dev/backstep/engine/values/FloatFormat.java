package dev.backstep.engine.values;

import dev.backstep.dwarf.Words;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.math.RoundingMode;

/** The binary floating-point formats, from the narrowest, converted exactly to and from decimal. */
enum FloatFormat {
    BFLOAT16(8, 7, false),
    HALF(5, 10, false),
    SINGLE(8, 23, false),
    DOUBLE(11, 52, false),
    /** 80 bits, with the leading digit stored. */
    EXTENDED(15, 64, true),
    QUAD(15, 112, false);

    /** A number of any format. {@code magnitude} applies if it is finite; {@code approximate} has the sign. */
    record Real(BigDecimal magnitude, boolean finite, double approximate) {
        static Real of(double number) {
            boolean finite = Double.isFinite(number);
            return new Real(finite ? new BigDecimal(Math.abs(number)) : BigDecimal.ZERO, finite, number);
        }

        static Real of(BigDecimal number) {
            return new Real(number.abs(), true, number.signum());
        }

        boolean isNegative() {
            return Double.doubleToRawLongBits(approximate) < 0;
        }

        boolean isZero() {
            return finite && magnitude.signum() == 0;
        }

        BigDecimal exact() {
            return isNegative() ? magnitude.negate() : magnitude;
        }

        Real negate() {
            return new Real(magnitude, finite, -approximate);
        }
    }

    private static final BigInteger FIVE = BigInteger.valueOf(5);

    private final int exponentBits;
    private final int fractionBits;
    private final boolean storesLeadingDigit;

    FloatFormat(int exponentBits, int fractionBits, boolean storesLeadingDigit) {
        this.exponentBits = exponentBits;
        this.fractionBits = fractionBits;
        this.storesLeadingDigit = storesLeadingDigit;
    }

    int bits() {
        return 1 + exponentBits + fractionBits;
    }

    int precision() {
        return storesLeadingDigit ? fractionBits : fractionBits + 1;
    }

    private int topExponent() {
        return (1 << exponentBits) - 1;
    }

    /** The power of two of a subnormal number's last digit. */
    private int lowestPower() {
        return 2 - (1 << (exponentBits - 1)) - (precision() - 1);
    }

    private static BigInteger low(BigInteger bits, int count) {
        return bits.and(Words.mask(count));
    }

    Real decode(BigInteger bits) {
        double sign = bits.testBit(bits() - 1) ? -1 : 1;
        int exponent = bits.shiftRight(fractionBits).intValue() & topExponent();
        BigInteger digits = low(bits, fractionBits);
        if (exponent == topExponent()) {
            boolean infinite = low(digits, precision() - 1).signum() == 0;
            return Real.of(Math.copySign(infinite ? Double.POSITIVE_INFINITY : Double.NaN, sign));
        }
        if (exponent != 0 && !storesLeadingDigit) {
            digits = digits.setBit(fractionBits);
        }
        if (digits.signum() == 0) {
            return Real.of(sign * 0.0);
        }
        int zeros = digits.getLowestSetBit();
        int power = lowestPower() + Math.max(exponent, 1) - 1 + zeros;
        digits = digits.shiftRight(zeros);
        BigDecimal magnitude = power >= 0
                ? new BigDecimal(digits.shiftLeft(power))
                : new BigDecimal(digits.multiply(FIVE.pow(-power)), -power);
        return new Real(magnitude, true, sign);
    }

    /** The nearest number of this format, with ties to even. */
    BigInteger encode(Real real) {
        BigInteger bits;
        if (!real.finite()) {
            bits = Double.isNaN(real.approximate()) ? infinity().setBit(precision() - 2) : infinity();
        } else {
            bits = real.isZero() ? BigInteger.ZERO : round(real.magnitude());
        }
        return real.isNegative() ? bits.setBit(bits() - 1) : bits;
    }

    private BigInteger infinity() {
        return pack(topExponent(), BigInteger.ONE.shiftLeft(precision() - 1));
    }

    private BigInteger pack(int exponent, BigInteger digits) {
        return BigInteger.valueOf(exponent).shiftLeft(fractionBits).or(low(digits, fractionBits));
    }

    private BigInteger round(BigDecimal magnitude) {
        BigInteger top = magnitude.unscaledValue().multiply(BigInteger.TEN.pow(Math.max(0, -magnitude.scale())));
        BigInteger bottom = BigInteger.TEN.pow(Math.max(0, magnitude.scale()));
        for (int power = Math.max(lowestPower(), top.bitLength() - bottom.bitLength() - precision()); ; power++) {
            BigInteger divisor = bottom.shiftLeft(Math.max(0, power));
            BigInteger[] parts = top.shiftLeft(Math.max(0, -power)).divideAndRemainder(divisor);
            int half = parts[1].shiftLeft(1).compareTo(divisor);
            BigInteger digits =
                    half > 0 || (half == 0 && parts[0].testBit(0)) ? parts[0].add(BigInteger.ONE) : parts[0];
            if (digits.bitLength() <= precision()) {
                int exponent = digits.bitLength() < precision() ? 0 : power - lowestPower() + 1;
                return exponent >= topExponent() ? infinity() : pack(exponent, digits);
            }
        }
    }

    /** As GDB shows it: with enough digits to tell it from its neighbours. */
    String text(BigInteger bits) {
        Real real = decode(bits);
        String sign = real.isNegative() ? "-" : "";
        if (Double.isNaN(real.approximate())) {
            return sign + "nan(0x" + low(bits, fractionBits).toString(16) + ")";
        }
        int digits = 1 + (int) Math.ceil(precision() * Math.log10(2));
        return sign + (real.finite() ? general(real.magnitude(), digits, false) : "inf");
    }

    /** C's {@code %g}. */
    static String general(BigDecimal magnitude, int digits, boolean keepZeros) {
        BigDecimal rounded = magnitude.round(new MathContext(digits, RoundingMode.HALF_EVEN));
        int exponent = decimalExponent(rounded);
        int shown = keepZeros ? digits : rounded.stripTrailingZeros().precision();
        return exponent < -4 || exponent >= digits
                ? scientific(rounded, shown - 1)
                : fixed(rounded, Math.max(0, shown - 1 - exponent));
    }

    /** C's {@code %e}. */
    static String scientific(BigDecimal magnitude, int decimals) {
        BigDecimal rounded = magnitude.round(new MathContext(decimals + 1, RoundingMode.HALF_EVEN));
        int exponent = decimalExponent(rounded);
        return fixed(rounded.scaleByPowerOfTen(-exponent), decimals)
                + (exponent < 0 ? "e-" : "e+")
                + (Math.abs(exponent) < 10 ? "0" : "")
                + Math.abs(exponent);
    }

    /** C's {@code %f}. */
    static String fixed(BigDecimal magnitude, int decimals) {
        return magnitude.setScale(decimals, RoundingMode.HALF_EVEN).toPlainString();
    }

    private static int decimalExponent(BigDecimal number) {
        return number.signum() == 0 ? 0 : number.precision() - number.scale() - 1;
    }
}
