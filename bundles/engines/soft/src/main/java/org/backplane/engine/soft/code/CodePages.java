package org.backplane.engine.soft.code;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.backplane.engine.soft.memory.Mmu;
import org.jspecify.annotations.Nullable;

/** The {@link CodePage}s by physical address, in a table that is quick enough to ask at every TLB miss. */
final class CodePages {
    private static final int LEAF_BITS = 14;
    private static final int PAGE_BITS = 12;

    private final @Nullable CodePage[] @Nullable [] leaves =
            new CodePage[1 << (Mmu.PHYSICAL_ADDRESS_BITS - PAGE_BITS - LEAF_BITS)][];
    private final Set<CodePage> all = new HashSet<>();

    @Nullable
    CodePage get(long address) {
        @Nullable CodePage[] leaf = leaves[leaf(address)];
        return leaf == null ? null : leaf[index(address)];
    }

    void add(CodePage page) {
        leafFor(page)[index(page.address)] = page;
        all.add(page);
    }

    void remove(CodePage page) {
        leafFor(page)[index(page.address)] = null;
        all.remove(page);
    }

    /** A copy of the pages that a range touches. */
    List<CodePage> within(long address, long size) {
        if (size <= Mmu.bytesLeftInPage(address) && address >>> Mmu.PHYSICAL_ADDRESS_BITS == 0) {
            CodePage page = get(address);
            return page == null ? List.of() : List.of(page);
        }
        return all.stream()
                .filter(page -> page.address >= Block.pageOf(address) && page.address - address < size)
                .toList();
    }

    private @Nullable CodePage[] leafFor(CodePage page) {
        @Nullable CodePage[] leaf = leaves[leaf(page.address)];
        if (leaf == null) {
            leaf = new CodePage[1 << LEAF_BITS];
            leaves[leaf(page.address)] = leaf;
        }
        return leaf;
    }

    private static int leaf(long address) {
        return (int) (address >>> (PAGE_BITS + LEAF_BITS));
    }

    private static int index(long address) {
        return (int) (address >>> PAGE_BITS) & (1 << LEAF_BITS) - 1;
    }
}
