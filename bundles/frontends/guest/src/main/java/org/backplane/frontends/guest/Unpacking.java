package org.backplane.frontends.guest;

import java.io.IOException;
import java.util.List;
import org.backplane.api.guest.Progress;
import org.backplane.frontends.guest.debian.Deb;

/** Goes through the files of several packages as one step of progress. */
final class Unpacking {
    private Unpacking() {}

    static void visit(String step, List<Deb> packages, Progress progress, Deb.Visitor visitor) throws IOException {
        long total = packages.stream().mapToLong(Deb::size).sum();
        long done = 0;
        for (Deb deb : packages) {
            long before = done;
            deb.files(position -> progress.report(step, before + position, total), visitor);
            done += deb.size();
            progress.report(step, done, total);
        }
    }
}
