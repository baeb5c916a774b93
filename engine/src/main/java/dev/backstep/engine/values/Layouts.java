package dev.backstep.engine.values;

import dev.backstep.dwarf.model.Type;
import dev.backstep.dwarf.model.Type.Kind;
import dev.backstep.dwarf.model.Types;
import java.util.List;
import java.util.function.Consumer;

/** How a type is laid out. */
public final class Layouts {
    private static final int MAX_VISITS = 10_000;

    private Layouts() {}

    /** Visits a class's data members, static ones included, in the order of their declarations. */
    static void forEachField(Type type, Consumer<Type.Member> onMember, Consumer<Type.StaticMember> onStatic) {
        List<Type.Member> members = type.members();
        int next = 0;
        for (Type.StaticMember shared : type.staticMembers()) {
            while (next < Math.min(shared.membersBefore(), members.size())) {
                onMember.accept(members.get(next++));
            }
            onStatic.accept(shared);
        }
        members.subList(next, members.size()).forEach(onMember);
    }

    /** The size of a type. One that is not known is refused, unless only types are sought. */
    public static long size(Context context, Type type) {
        Type inner = type.strip();
        if (inner.size() > 0 || context.isForTypesOnly()) {
            return inner.size();
        }
        if (StandardViews.isUndescribedString(inner)) {
            return StandardViews.sizeOfString(context);
        }
        for (int depth = 0; depth < Types.MAX_DEPTH && inner.kind() == Kind.ARRAY && inner.count() >= 0; depth++) {
            inner = inner.target().strip();
        }
        if (inner.kind() == Kind.ARRAY) {
            throw new ValueException("The length of " + inner.spelling() + " is not known here.");
        }
        if (inner.isIncomplete()) {
            throw new ValueException("The size of the incomplete type \"" + inner.name() + "\" is not known.");
        }
        return 0;
    }

    /** The natural alignment: that of the most demanding scalar inside. */
    public static long alignment(Context context, Type type) {
        return alignment(context, type, 0, new int[1]);
    }

    private static long alignment(Context context, Type outer, int depth, int[] visits) {
        if (depth > Types.MAX_DEPTH || ++visits[0] > MAX_VISITS) {
            throw new ValueException("Type " + outer.name() + " is nested too deeply.");
        }
        Type type = outer.strip();
        int word = context.architecture().pointerBytes();
        if ((type.kind() == Kind.ARRAY && !type.isVector()) || type.kind() == Kind.COMPLEX) {
            return alignment(context, type.target(), depth + 1, visits);
        }
        if (type.isIncomplete() || type.kind() == Kind.MEMBER_POINTER) {
            return word;
        }
        if (!type.kind().isAggregate()) {
            long natural = Math.max(1, Long.lowestOneBit(type.size()));
            return type.isVector()
                    ? natural
                    : Math.min(natural, context.architecture().convention().largestAlignment());
        }
        long most = 1;
        for (Type.Member member : type.members()) {
            most = Math.max(most, alignment(context, member.type(), depth + 1, visits));
        }
        for (Type.Base base : type.bases()) {
            most = Math.max(most, alignment(context, base.type(), depth + 1, visits));
        }
        return most;
    }
}
