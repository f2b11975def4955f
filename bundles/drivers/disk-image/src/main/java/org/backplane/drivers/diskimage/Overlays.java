package org.backplane.drivers.diskimage;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;

/**
 * The disks that are seen through one image, by name: those of snapshots and forks, and temporary ones. Each is the image
 * but for the blocks that it has copies of. It gets a copy when it is written, or just before the image is. No overlay
 * depends on another, so any of them can go at any time with nothing to merge.
 */
final class Overlays {
    /** Fills a block's worth of bytes. */
    @FunctionalInterface
    interface BlockSource {
        byte[] read(long block) throws IOException;
    }

    private final Scratch scratch;
    private final Map<String, Map<Long, Long>> slots;

    /** For those that lie on the image as it was at a save, and not as it is: the mark in the undo file. */
    private final Map<String, Long> marks;

    Overlays(Shelf shelf, Path image) {
        scratch = new Scratch(shelf, image);
        slots = shelf.keep("overlays", HashMap::new);
        marks = shelf.keep("overlay marks", HashMap::new);
    }

    boolean exists(String name) {
        return slots.containsKey(name);
    }

    boolean isEmpty() {
        return slots.isEmpty();
    }

    boolean anyLiesOnASave() {
        return !marks.isEmpty();
    }

    boolean allLieOnSaves() {
        return marks.size() == slots.size();
    }

    OptionalLong markOf(String name) {
        Long mark = marks.get(name);
        return mark == null ? OptionalLong.empty() : OptionalLong.of(mark);
    }

    /** The blocks that it has copies of, in ascending order. */
    long[] blocksOf(String name) {
        return slotsOf(name).keySet().stream()
                .mapToLong(Long::longValue)
                .sorted()
                .toArray();
    }

    /** Makes one with no blocks, in place of any other of that name. */
    void create(String name, OptionalLong mark) {
        drop(name);
        slots.put(name, new HashMap<>());
        mark.ifPresent(value -> marks.put(name, value));
    }

    void copy(String original, String name) {
        create(name, markOf(original));
        slotsOf(name).putAll(slotsOf(original));
        slotsOf(name).values().forEach(scratch::retain);
    }

    void keepOnly(Set<String> names) throws IOException {
        List.copyOf(slots.keySet()).stream()
                .filter(name -> !names.contains(name))
                .forEach(this::drop);
        scratch.closeIfUnused();
    }

    /** Returns false if it has no copy of that block. */
    boolean read(String name, long block, int start, MemorySegment into) throws IOException {
        Long slot = slotsOf(name).get(block);
        if (slot != null) {
            scratch.read(slot, start, into);
        }
        return slot != null;
    }

    /** Writes within one block. {@code present} gives the rest of it, if it has to be copied. */
    void write(String name, long block, int start, MemorySegment from, BlockSource present) throws IOException {
        Long slot = slotsOf(name).get(block);
        if (slot != null && scratch.hasOneUser(slot)) {
            scratch.overwrite(slot, start, from);
            return;
        }
        byte[] data = from.byteSize() == Blocks.SIZE ? new byte[Blocks.SIZE] : present.read(block);
        MemorySegment.ofArray(data).asSlice(start).copyFrom(from);
        slotsOf(name).put(block, scratch.store(data));
        if (slot != null) {
            scratch.release(slot);
        }
    }

    /** Says that the image now has what this overlay's copy has. */
    void forget(String name, long block) {
        scratch.release(Objects.requireNonNull(slotsOf(name).remove(block)));
    }

    /** Gives one copy of a block of the image to all that would otherwise see it change. */
    void preserve(long block, BlockSource image) throws IOException {
        Long slot = null;
        for (Map.Entry<String, Map<Long, Long>> overlay : slots.entrySet()) {
            if (!overlay.getValue().containsKey(block) && !marks.containsKey(overlay.getKey())) {
                if (slot == null) {
                    slot = scratch.store(image.read(block));
                } else {
                    scratch.retain(slot);
                }
                overlay.getValue().put(block, slot);
            }
        }
    }

    private void drop(String name) {
        marks.remove(name);
        Map<Long, Long> dropped = slots.remove(name);
        if (dropped != null) {
            dropped.values().forEach(scratch::release);
        }
    }

    private Map<Long, Long> slotsOf(String name) {
        return Objects.requireNonNull(slots.get(name), name);
    }
}
