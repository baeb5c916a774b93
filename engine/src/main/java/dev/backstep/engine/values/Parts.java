package dev.backstep.engine.values;

import dev.backstep.dwarf.model.Location;
import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Type.Kind;
import dev.backstep.dwarf.model.Types;
import dev.backstep.engine.symbols.BoundVariable;
import dev.backstep.engine.symbols.LoadedFunction;
import dev.backstep.engine.symbols.LoadedModule;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Gets from one value to another: through pointers and references, and into members and elements. */
public final class Parts {

    private Parts() {}

    /** What a reference refers to; any other value itself. */
    public static Value referent(Value value) {
        return Kinds.isReference(value.kind()) ? pointee(value) : value;
    }

    /** The value as an operand: past references, and with arrays and functions turned into pointers. */
    public static Value decay(Value operand) {
        Value value = referent(operand);
        return switch (value.kind()) {
            case ARRAY -> addressOf(value.as(value.type().strip().target()));
            case FUNCTION -> addressOf(value);
            default -> value;
        };
    }

    public static Value addressOf(Value operand) {
        Value value = referent(operand);
        Context context = value.context();
        Type pointer = context.types().pointerTo(value.type());
        if (value.home() instanceof Value.InMemory memory) {
            if (memory.bitSize() != 0) {
                throw new ValueException("A bit field has no address.");
            }
            return Value.of(context, pointer, memory.address());
        }
        if (context.isForTypesOnly()) {
            return Value.of(context, pointer, 0);
        }
        if (value.home() instanceof Value.InRegister held) {
            throw new ValueException("Address requested for a value which is in register $"
                    + held.register().name() + ".");
        }
        throw new ValueException(
                value.home() instanceof Value.Broken broken
                        ? broken.reason()
                        : "Attempt to take address of value not located in memory.");
    }

    /** C's unary {@code *}. */
    public static Value dereference(Value operand) {
        Value value = referent(operand);
        Kind kind = value.kind();
        if (kind == Kind.ARRAY) {
            return element(value, 0);
        }
        if (kind == Kind.FUNCTION) {
            return value;
        }
        if (kind == Kind.POINTER) {
            if (Kinds.of(value.type().strip().target()) == Kind.VOID) {
                throw new ValueException("Attempt to dereference a generic pointer.");
            }
            return pointee(value);
        }
        if (Kinds.isInteger(value.type())) {
            return Value.at(value.context(), value.context().types().named("int"), value.asLong());
        }
        return owned(value).orElseThrow(() -> new ValueException("Attempt to take contents of a non-pointer value."));
    }

    /** What a smart pointer of either language leads to. */
    private static Optional<Value> owned(Value owner) {
        return Views.pointerOf(owner).map(Parts::dereference).or(() -> Views.sharedBy(owner));
    }

    static Value pointee(Value pointer) {
        Type target = pointer.type().strip().target();
        Location.ImplicitPointer implicit = implicitPointer(pointer);
        if (implicit != null && pointer.home() instanceof Value.Described described) {
            return Value.of(pointer.context(), new BoundVariable(implicit.target(), described.module()))
                    .part(target, implicit.offset());
        }
        return Value.at(pointer.context(), target, pointer.bits().longValue());
    }

    /** The description of a pointer that was optimised away though its target is known. */
    static Location.@Nullable ImplicitPointer implicitPointer(Value pointer) {
        if (!(pointer.home() instanceof Value.Described described)) {
            return null;
        }
        if (described.location() instanceof Location.Pieces pieces) {
            long bit = 0;
            for (Location.Piece piece : pieces.pieces()) {
                if (bit == described.offset() * 8 && piece.location() instanceof Location.ImplicitPointer implicit) {
                    return implicit;
                }
                bit += piece.bitSize();
            }
        }
        return described.location() instanceof Location.ImplicitPointer implicit ? implicit : null;
    }

    /** C's {@code []}, which also reaches into library containers. */
    public static Value element(Value operand, long index) {
        Value value = referent(operand);
        Type element = value.type().strip().target();
        if (value.kind() == Kind.ARRAY) {
            return value.part(element, offset(value, element, index));
        }
        if (value.kind() == Kind.POINTER) {
            return dereference(value).part(element, offset(value, element, index));
        }
        Optional<Value> pointer = Views.pointerOf(value).or(() -> Views.sharedBy(value));
        if (pointer.isPresent()) {
            return element(pointer.get(), index);
        }
        View view = Views.of(value)
                .filter(View::isSequence)
                .orElseThrow(() -> new ValueException(
                        "cannot subscript something of type `" + value.type().spelling() + "'"));
        if (!value.context().isForTypesOnly() && (index < 0 || index >= view.count())) {
            throw new ValueException("Index " + index + " is out of range: there are " + view.count() + " elements.");
        }
        return view.children().from(index).next().value();
    }

    private static long offset(Value array, Type element, long index) {
        return index == 0 ? 0 : index * Layouts.size(array.context(), element);
    }

    /** GDB's {@code @}: the array of {@code count} values that starts with this one. */
    public static Value repeat(Value operand, long count) {
        Value first = referent(operand);
        long address = first.address()
                .orElseThrow(() -> new ValueException("Only values in memory can be extended with '@'."));
        if (count < 1 && !first.context().isForTypesOnly()) {
            throw new ValueException("Invalid number " + count + " of repetitions.");
        }
        return Value.at(first.context(), Types.arrayOf(first.type(), count), address);
    }

    /** Both {@code .} and {@code ->}, which follow pointers alike, as in GDB. */
    public static Value member(Value operand, String name, boolean arrow) {
        Value object = referent(operand);
        for (int depth = 0; depth < Types.MAX_DEPTH; depth++) {
            if (object.kind() != Kind.POINTER && object.kind() != Kind.ARRAY) {
                break;
            }
            object = dereference(object);
        }
        if (!object.kind().isAggregate()) {
            throw new ValueException(
                    object.home() instanceof Value.Broken broken
                            ? broken.reason()
                            : "Attempt to extract a component of a value that is not a structure"
                                    + (arrow ? " pointer." : "."));
        }
        Value found = find(object, name);
        if (found == null) {
            Optional<Value> pointer = Views.pointerOf(object);
            if (pointer.isPresent()
                    && Kinds.of(pointer.get().type().strip().target()).isAggregate()) {
                found = find(dereference(pointer.get()), name);
            } else {
                found = Views.sharedBy(object)
                        .filter(shared -> shared.kind().isAggregate())
                        .map(shared -> find(shared, name))
                        .orElse(null);
            }
        }
        if (found == null) {
            boolean hasMethods = !object.type().strip().methods().isEmpty();
            throw new ValueException("There is no member " + (hasMethods ? "or method " : "") + "named " + name + ".");
        }
        return found;
    }

    /** An object's own members; of a Rust enum, the case that it holds. */
    static List<Type.Member> membersOf(Value object) {
        Type type = object.type().strip();
        return type.variantPart() == null ? type.members() : RustViews.activeMembers(object);
    }

    /** A member of an object or of its bases, or null. */
    static @Nullable Value find(Value object, String name) {
        return find(object, name, new int[1]);
    }

    private static @Nullable Value find(Value object, String name, int[] visits) {
        Type type = Inheritance.visit(object.type(), visits);
        List<Type.Member> members = membersOf(object);
        for (Type.Member member : members) {
            if (member.name().equals(name)) {
                return object.member(member);
            }
        }
        for (Type.Member member : members) {
            if (member.name().isEmpty() || type.variantPart() != null) {
                Value inner = find(object.member(member), name, visits);
                if (inner != null) {
                    return inner;
                }
            }
        }
        for (Type.StaticMember member : type.staticMembers()) {
            if (member.name().equals(name)) {
                return staticMember(object.context(), type, member);
            }
        }
        for (Type.Method method : type.methods()) {
            if (method.name().equals(name)) {
                return method(object.context(), type, name);
            }
        }
        Value found = null;
        for (Type.Base base : type.bases()) {
            Value inherited = Inheritance.hasMember(base.type(), name)
                    ? find(Inheritance.base(object, base), name, visits)
                    : null;
            if (found != null && inherited != null && !found.home().equals(inherited.home())) {
                throw new ValueException(
                        "Request for member '" + name + "' is ambiguous in type '" + type.name() + "'.");
            }
            found = inherited != null ? inherited : found;
        }
        return found;
    }

    private static Value method(Context context, Type owner, String name) {
        List<LoadedFunction> bodies = context.modules()
                .functions(owner.name() + "::" + name, context.frame().lookupPc());
        if (bodies.isEmpty()) {
            throw new ValueException("Cannot take address of method " + name + ".");
        }
        return Value.at(context, bodies.get(0).function().type(), bodies.get(0).entry());
    }

    /** The value of a static member, wherever it is defined. */
    public static Value staticMember(Context context, Type owner, Type.StaticMember member) {
        Optional<BoundVariable> defined = context.modules()
                .variable(owner.name() + "::" + member.name(), context.frame().lookupPc());
        if (defined.isPresent()) {
            return Value.of(context, defined.get());
        }
        LoadedModule module = context.frame()
                .module()
                .or(() -> context.modules().executable())
                .orElseThrow(() -> new ValueException("static field " + member.name() + " is nonexistent"));
        return Value.of(context, new BoundVariable(member.variable(), module));
    }

    /** C++'s {@code .*} and {@code ->*}, for a pointer to a data member. */
    public static Value pointedMember(Value operand, Value pointer) {
        Type type = pointer.type().strip();
        if (!Kinds.isDataMemberPointer(type)) {
            throw new ValueException("The right operand is not a pointer to a data member.");
        }
        Value object = referent(operand);
        return Inheritance.asBase(object.kind() == Kind.POINTER ? dereference(object) : object, type.owner())
                .part(type.target(), pointer.asLong());
    }
}
