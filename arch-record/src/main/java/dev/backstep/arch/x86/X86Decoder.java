package dev.backstep.arch.x86;

import com.github.icedland.iced.x86.Instruction;
import com.github.icedland.iced.x86.Mnemonic;
import com.github.icedland.iced.x86.dec.ByteArrayCodeReader;
import dev.backstep.arch.Decoder;
import dev.backstep.arch.common.Draft;
import dev.backstep.arch.recipe.Flow;
import dev.backstep.arch.recipe.Recipe;
import dev.backstep.arch.recipe.RecipeBuilder;

/** {@link X86Recipes} for a stepper that knows no architecture. */
final class X86Decoder implements Decoder {
    private static final int[] NO_WORDS = {};

    private final int bitness;
    private final X86Recipes recipes;

    X86Decoder(int bitness, X86Cpu cpu) {
        this.bitness = bitness;
        this.recipes = new X86Recipes(cpu);
    }

    static Instruction instructionAt(int bitness, byte[] code, int offset, long address) {
        var decoder = new com.github.icedland.iced.x86.dec.Decoder(
                bitness, new ByteArrayCodeReader(code, offset, code.length - offset), 0);
        decoder.setIP(address);
        return decoder.decode();
    }

    @Override
    public Decoded decode(byte[] code, int offset, State state) {
        Instruction instruction = instructionAt(bitness, code, offset, 0);
        if (instruction.isInvalid()) {
            Recipe unknown = new RecipeBuilder().build(Draft.slice(code, offset, 1), Flow.NEXT);
            return new Decoded(unknown, Handling.UNKNOWN_WRITES, -1, NO_WORDS);
        }
        Recipe recipe = recipes.of(instruction, Draft.slice(code, offset, instruction.getLength()), 0);
        long target = bitness == 32 ? (int) instruction.getNearBranchTarget() : instruction.getNearBranchTarget();
        // A step does one iteration of a string instruction, and shows in pushf. A hypervisor may lose it after cpuid.
        boolean runs = switch (instruction.getMnemonic()) {
            case Mnemonic.CPUID, Mnemonic.PUSHF, Mnemonic.PUSHFD, Mnemonic.PUSHFQ -> true;
            default ->
                instruction.isStringInstruction() && (instruction.getRepPrefix() || instruction.getRepnePrefix());
        };
        Handling plain = instruction.getMnemonic() == Mnemonic.INT3 ? Handling.TRAP : Handling.STEP;
        return new Decoded(
                recipe, runs ? Handling.RUN_TO_NEXT : plain, recipe.flow() == Flow.SYSCALL ? -1 : target, NO_WORDS);
    }
}
