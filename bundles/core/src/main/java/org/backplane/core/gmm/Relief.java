package org.backplane.core.gmm;

import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import org.backplane.api.config.Sizes;
import org.backplane.api.memory.Balloon;
import org.backplane.api.memory.Priority;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Finds memory when it runs short: by fusion, then from balloons, the lowest priority first. Failing that, it pauses. */
final class Relief {
    private static final Logger LOG = LoggerFactory.getLogger(Relief.class);

    /** How long a guest may take to add the next page to its balloon. */
    private static final Duration GUEST_PATIENCE = Duration.ofSeconds(2);

    private static final Duration POLL = Duration.ofMillis(20);

    /** What a guest is left of the memory that it calls available. */
    private static final long BREATHING_SPACE = 16 << 20;

    private final Gmm gmm;
    private final Overcommit accounts;

    Relief(Gmm gmm) {
        this.gmm = gmm;
        this.accounts = gmm.overcommit;
    }

    void findMemory() throws InterruptedException {
        if (isShort()) {
            gmm.modules.dropAll();
            accounts.machines().forEach(GuestRam::trim);
        }
        if (isShort()) {
            gmm.fuse();
        }
        Priority asker = accounts.takeHighestAsker();
        List<GuestRam> byPriority = accounts.machines().stream()
                .filter(ram -> ram.settings.priority().compareTo(asker) <= 0)
                .filter(ram -> ram.settings.overcommit() && ram.ballooning().hasDriver())
                .sorted(Comparator.comparing((GuestRam ram) -> ram.settings.priority())
                        .thenComparing(Comparator.comparingLong(GuestRam::residentBytes)
                                .reversed()))
                .toList();
        for (GuestRam ram : byPriority) {
            if (isShort() && ram.tenant.isRunning()) {
                squeeze(ram);
            }
        }
        accounts.releaseWaiting();
        accounts.pauseStalled();
    }

    /** Whether a guest has less than it would, had memory not run short. */
    boolean isAnySqueezed() {
        return accounts.machines().stream().anyMatch(ram -> ram.ballooning().policyTarget() > 0);
    }

    /** Once there is room to spare, gives it to the highest priority that is squeezed. */
    void giveBack() {
        if (accounts.hasWaiting() || !accounts.hasPlentyFor(3 * accounts.margin())) {
            return;
        }
        accounts.machines().stream()
                .filter(ram -> ram.ballooning().policyTarget() > 0)
                .max(Comparator.comparing(ram -> ram.settings.priority()))
                .ifPresent(ram -> {
                    // Ballooned pages come back as zero pages, so only a guest that goes on to use them takes the room.
                    Ballooning balloon = ram.ballooning();
                    if (balloon.bytes() + unused(ram) - balloon.policyTarget() < accounts.room() - accounts.margin()) {
                        balloon.setPolicyTarget(Math.max(0, balloon.policyTarget() - wholePages(accounts.room() / 2)));
                    }
                });
    }

    private boolean isShort() {
        return !accounts.hasPlentyFor(Pages.bytes(HandyPages.BATCH));
    }

    private boolean canHelp(GuestRam ram) {
        return ram.tenant.isRunning() && !accounts.isWaiting(ram);
    }

    /** A guest hands over what it has never touched first, which frees nothing, so the target must reach past that. */
    private void squeeze(GuestRam ram) throws InterruptedException {
        Ballooning balloon = ram.ballooning();
        long wanted = unused(ram) + 2 * accounts.margin() - accounts.room();
        Long available = balloon.statistics().get(Balloon.AVAILABLE);
        long spare = available == null ? wanted : Math.max(0, available) - BREATHING_SPACE;
        long target = wholePages(Math.min(balloon.bytes() + Math.min(wanted, spare), ram.settings.size() / 8 * 7));
        if (target <= balloon.target()) {
            return;
        }
        LOG.info("Memory is short, so {} is asked for a balloon of {}", ram.tenant.name(), Sizes.format(target));
        accounts.setHelper(ram);
        try {
            balloon.setPolicyTarget(target);
            awaitBalloon(ram, target);
        } finally {
            accounts.setHelper(null);
        }
    }

    private void awaitBalloon(GuestRam ram, long target) throws InterruptedException {
        Ballooning balloon = ram.ballooning();
        long size = balloon.bytes();
        long lastGrowth = System.nanoTime();
        while (isShort()
                && canHelp(ram)
                && size < target
                && System.nanoTime() - lastGrowth < GUEST_PATIENCE.toNanos()) {
            Thread.sleep(POLL);
            accounts.releaseWaiting();
            if (balloon.bytes() > size) {
                size = balloon.bytes();
                lastGrowth = System.nanoTime();
            }
        }
    }

    /** The RAM that is neither backed by the host nor in the balloon. */
    private static long unused(GuestRam ram) {
        return Math.max(
                0, ram.settings.size() - ram.residentBytes() - ram.ballooning().bytes());
    }

    private static long wholePages(long bytes) {
        return bytes & -Pages.SIZE;
    }
}
