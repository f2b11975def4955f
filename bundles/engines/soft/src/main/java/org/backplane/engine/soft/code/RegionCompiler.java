package org.backplane.engine.soft.code;

import static java.lang.constant.ConstantDescs.CD_int;

import com.github.icedland.iced.x86.Instruction;
import java.lang.classfile.Attributes;
import java.lang.classfile.ClassFile;
import java.lang.classfile.CodeBuilder;
import java.lang.classfile.Label;
import java.lang.classfile.attribute.CodeAttribute;
import java.lang.classfile.instruction.SwitchCase;
import java.lang.constant.ClassDesc;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import org.backplane.api.engine.SystemBus;
import org.backplane.engine.soft.code.Region.Node;
import org.backplane.engine.soft.cpu.Mode;
import org.backplane.engine.soft.cpu.Processor;
import org.backplane.engine.soft.cpu.Slots;
import org.backplane.engine.soft.ir.AccessGrouping;
import org.backplane.engine.soft.ir.Emitter;
import org.backplane.engine.soft.ir.Exit;
import org.backplane.engine.soft.ir.Helper;
import org.backplane.engine.soft.ir.Ir;
import org.backplane.engine.soft.ir.Value;
import org.backplane.engine.soft.lift.Ending;
import org.backplane.engine.soft.lift.Lifter;
import org.backplane.engine.soft.memory.Tlb;
import org.jspecify.annotations.Nullable;

/**
 * Writes a region as one method. Blocks are strung into traces along their likelier edges, and each trace is one
 * {@link Ir}. An edge to another page checks that the page is still the one that was planned, and every cycle checks for
 * attention.
 */
final class RegionCompiler {
    private static final int HUGE_METHOD = 8000;
    private static final Helper ATTENTION = Helper.ordered(Processor.class, "needsAttention");
    private static final Helper FETCH_ADDRESS = Helper.ordered(Tlb.class, "fetchAddress");
    private static final Helper CHECK_CONTINUATION = Helper.faulting(CodeCache.class, "checkContinuation");
    private static final ClassDesc REGION_OP = Emitter.describe(RegionOp.class);

    private final CodeBuilder code;
    private final Region region;
    private final Mode mode;
    private final RegionExits exits;
    private final Map<Node, Label> labels = new HashMap<>();
    private final Set<Node> written = new HashSet<>();
    private final Queue<Runnable> pending = new ArrayDeque<>();

    private RegionCompiler(CodeBuilder code, Region region, Mode mode, List<Way> ways) {
        this.code = code;
        this.region = region;
        this.mode = mode;
        this.exits = new RegionExits(code, ways);
    }

    /** The region's code, or null if it is too long for HotSpot to compile. */
    static @Nullable Translation compile(Region region) {
        Mode mode = new Mode(region.nodes().getFirst().block.mode);
        List<Way> ways = new ArrayList<>();
        byte[] classFile = OpClasses.build("Region_" + Long.toHexString(region.address()), RegionOp.class, code -> {
            ways.clear(); // the class-file API may ask for the code twice
            new RegionCompiler(code, region, mode, ways).write();
        });
        if (classFile.length > HUGE_METHOD && longestMethod(classFile) > HUGE_METHOD) {
            return null;
        }
        return new Translation(
                OpClasses.instantiate(classFile, RegionOp.class),
                mode.bits(),
                region.nodes().stream().map(Translation.Source::new).toList(),
                List.copyOf(ways));
    }

    private static int longestMethod(byte[] classFile) {
        return ClassFile.of().parse(classFile).methods().stream()
                .flatMap(method -> method.findAttribute(Attributes.code()).stream())
                .mapToInt(CodeAttribute::codeLength)
                .max()
                .orElse(0);
    }

    private void write() {
        List<SwitchCase> cases = new ArrayList<>();
        region.entries().forEach(node -> cases.add(SwitchCase.of(node.entry, label(node))));
        Label noEntry = code.newLabel();
        code.aload(0).getfield(REGION_OP, "entry", CD_int).tableswitch(noEntry, cases);
        code.labelBinding(noEntry).aconst_null().areturn();
        while (!pending.isEmpty()) {
            pending.remove().run();
        }
        exits.writeSharedCode();
    }

    private void trace(Node first) {
        code.labelBinding(label(first));
        Ir ir = new Ir();
        for (Node node = first; node != null; ) {
            written.add(node);
            node = block(ir, node);
        }
        Emitter.emit(code, AccessGrouping.apply(ir));
    }

    /** Lifts a block with its way out, and returns the block that goes on in the same trace, if any. */
    private @Nullable Node block(Ir ir, Node node) {
        Block block = node.block;
        if (block.continuation != Block.NO_PAGE) {
            ir.call(CHECK_CONTINUATION, ir.constant(block.continuation), ir.constant(block.offset()));
        }
        if (!node.groupsAccesses) {
            ir.endGroups();
        }
        Ending ending = new Ending.Next();
        for (Instruction instruction : Decoders.instructions(block)) {
            ir.allowDetour(node.groupsAccesses ? exits.detour(way(node, Way.Kind.DETOUR, instruction.getIP())) : null);
            ending = Lifter.lift(ir, mode, instruction);
        }
        if (ending instanceof Ending.Left) {
            return null;
        }
        if (ending instanceof Ending.Indirect indirect) {
            indirect(ir, node, indirect.target());
            return null;
        }
        boolean taken = node.isMostlyTaken;
        if (ending instanceof Ending.Branch branch) {
            sideExit(ir, taken ? branch.condition().isZero() : branch.condition(), edge(node, !taken));
        }
        Edge edge = edge(node, taken);
        Node target = edge.target;
        if (target == null && block.callsAndReturnsInPage()) {
            ir.exit(exits.call(edge.way, afterReturn(node)), returnAddress(ir, block));
            return null;
        }
        if (target != null && !target.startsTrace) {
            enterPage(ir, edge, target);
            return target;
        }
        jump(ir, edge);
        return null;
    }

    private record Edge(Way way, @Nullable Node target) {}

    private Edge edge(Node node, boolean taken) {
        Link link = Objects.requireNonNull(taken ? node.block.taken() : node.block.fallThrough());
        return taken
                ? new Edge(way(node, Way.Kind.TAKEN, link.offset), node.taken)
                : new Edge(way(node, Way.Kind.FALL_THROUGH, link.offset), node.fallThrough);
    }

    private Way way(Node node, Way.Kind kind, long offset) {
        return new Way(region.nodes().indexOf(node), kind, offset);
    }

    private void sideExit(Ir ir, Value condition, Edge edge) {
        Node target = edge.target;
        if (target == null) {
            ir.exitIf(condition, exits.through(edge.way));
        } else if (edge.way.staysInPage() && !written.contains(target)) {
            ir.exitIf(condition, new Exit.To(label(target)));
        } else {
            ir.exitIf(condition, new Exit.To(stub(edge)));
        }
    }

    private void jump(Ir ir, Edge edge) {
        Node target = edge.target;
        if (target == null) {
            ir.exit(exits.through(edge.way));
            return;
        }
        if (written.contains(target)) {
            ir.exitIf(ir.call(ATTENTION), exits.through(edge.way));
        }
        enterPage(ir, edge, target);
        ir.exit(new Exit.To(label(target)));
    }

    private void enterPage(Ir ir, Edge edge, Node target) {
        if (!edge.way.staysInPage()) {
            Value base =
                    ir.get(Slots.CODE_BASE).add(Block.pageOf(edge.way.offset())).zeroExtend(mode.codeSize());
            Value found = ir.call(FETCH_ADDRESS, base);
            ir.exitIf(found.isNotEqual(ir.constant(Block.pageOf(target.block.address))), exits.through(edge.way));
            ir.set(Slots.CODE_BASE, base);
        }
    }

    private void indirect(Ir ir, Node node, Value rip) {
        Value returnAddress = returnAddress(ir, node.block);
        if (!node.predicted.isEmpty()) {
            if (node.predicted.stream().anyMatch(written::contains)) {
                ir.exitIf(ir.call(ATTENTION), exits.lookUp(), rip);
            }
            Value found = ir.call(FETCH_ADDRESS, rip);
            ir.set(Slots.CODE_BASE, rip.and(-SystemBus.PAGE_SIZE));
            for (Node target : node.predicted) {
                ir.exitIf(found.isEqual(ir.constant(target.block.address)), new Exit.To(label(target)));
            }
        }
        if (node.block.callsAndReturnsInPage()) {
            ir.exit(exits.callIndirect(afterReturn(node)), rip, returnAddress, rip);
        } else {
            ir.exit(node.block.flow == Flow.RETURN ? Calls.RETURN : exits.lookUp(), rip);
        }
    }

    private static Value returnAddress(Ir ir, Block call) {
        return ir.get(Slots.CODE_BASE).add((long) call.offset() + call.bytes.length);
    }

    private Label afterReturn(Node call) {
        Block block = call.block;
        if (call.returnSite != null) {
            return label(call.returnSite);
        }
        return stub(new Edge(way(call, Way.Kind.AFTER_RETURN, (long) block.offset() + block.bytes.length), null));
    }

    /** A trace that does nothing but follow an edge. */
    private Label stub(Edge edge) {
        Label stub = code.newLabel();
        pending.add(() -> {
            code.labelBinding(stub);
            Ir ir = new Ir();
            jump(ir, edge);
            Emitter.emit(code, ir);
        });
        return stub;
    }

    /** The start of a node's trace, which is written once something leads there. */
    private Label label(Node node) {
        return labels.computeIfAbsent(node, _ -> {
            pending.add(() -> trace(node));
            return code.newLabel();
        });
    }
}
