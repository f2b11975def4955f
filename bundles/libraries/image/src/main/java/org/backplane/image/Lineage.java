package org.backplane.image;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.backplane.api.config.BadInputException;
import org.backplane.image.format.*;
import org.backplane.image.format.Format;
import org.backplane.image.format.Layer;
import org.backplane.image.format.ParentLink;
import org.backplane.image.host.*;
import org.backplane.image.host.Access;
import org.backplane.image.host.FileNames;
import org.backplane.image.host.OpenFiles;
import org.jspecify.annotations.Nullable;

/** Opens an image and finds its parents, one below the other. */
final class Lineage {
    /** More than VirtualBox allows snapshots. It bounds the memory that a chain takes. */
    private static final int MAX_DEPTH = 256;

    private final ImageOptions options;
    private final OpenFiles owner;
    private final Territory territory;
    private final List<Member> members = new ArrayList<>();
    private final boolean merging;

    /** @param merging whether the nearest parent is opened for writing, to take in the image's data */
    private Lineage(ImageOptions options, OpenFiles owner, boolean merging) throws IOException {
        this.options = options;
        this.owner = owner;
        this.merging = merging;
        territory = new Territory(options.allowed());
    }

    /** The image first, then its parents. */
    static List<Member> open(Path file, ImageOptions options, OpenFiles owner) throws IOException {
        return new Lineage(options, owner, false).follow(file);
    }

    static List<Member> openForMerging(Path child, ImageOptions options) throws IOException {
        return new Lineage(options.withAccess(Access.READ), new OpenFiles(), true).follow(child);
    }

    private List<Member> follow(Path file) throws IOException {
        try {
            Member member = open(territory.admit(file), options.format(), options.access());
            members.add(member);
            while (member.layer().parent().isPresent()) {
                if (members.size() == MAX_DEPTH) {
                    throw new BadInputException(file + " has a chain of more than " + MAX_DEPTH + " images");
                }
                member = parentOf(member, member.layer().parent().orElseThrow());
                members.add(member);
                checkNoSharedFile(member);
            }
            if (options.parents().size() >= members.size()) {
                throw new BadInputException(member.path() + " is no differencing image, so "
                        + options.parents().get(members.size() - 1) + " cannot be its parent");
            }
            return List.copyOf(members);
        } catch (IOException | RuntimeException e) {
            MemberFiles.closeAll(members.stream().map(Member::hostFiles).toList());
            throw e;
        }
    }

    private Member parentOf(Member child, ParentLink link) throws IOException {
        if (members.size() <= options.parents().size()) {
            return adopt(child, link, territory.admit(options.parents().get(members.size() - 1)));
        }
        return link.names().isEmpty() ? adopt(child, link, searchById(child, link)) : searchByName(child, link);
    }

    /** The first name that leads to the right image wins. If none does, the first complaint is the one to hear. */
    private Member searchByName(Member child, ParentLink link) throws IOException {
        BadInputException complaint = null;
        for (boolean moved : new boolean[] {false, true}) {
            for (String name : link.names()) {
                try {
                    Optional<Path> found = !moved
                            ? territory.find(child.path(), "parent", name)
                            : mayGuess(link, name)
                                    ? territory.findBeside(child.path(), "parent", name)
                                    : Optional.empty();
                    if (found.isPresent()) {
                        return adopt(child, link, found.get());
                    }
                } catch (BadInputException e) {
                    complaint = Objects.requireNonNullElse(complaint, e);
                }
            }
        }
        throw complaint != null
                ? complaint
                : new BadInputException(child.path() + ": its parent '"
                        + FileNames.printable(link.names().getFirst())
                        + "' is missing; put it back, or name it with parent=FILE");
    }

    /** A file of the same name may be anything. It is tried if it can be checked, or the path cannot work on this host. */
    private static boolean mayGuess(ParentLink link, String name) {
        return link.id() != null || link.revision() != null || name.contains("\\") || Territory.isWindowsAbsolute(name);
    }

    /** VirtualBox keeps children in {@code Snapshots/}, and their base in the folder above. */
    private Path searchById(Member child, ParentLink link) throws IOException {
        Path folder = FileNames.folderOf(child.path());
        Path above = FileNames.folderOf(folder);
        List<Path> namesakes = new ArrayList<>();
        for (Path place : territory.contains(above) ? List.of(folder, above) : List.of(folder)) {
            for (Path file : imagesIn(place, child.format())) {
                Optional<Layer> header = peek(file, child.format());
                if (header.isPresent() && matches(link.id(), header.get().id())) {
                    // A copy of the parent has its id too, but maybe another revision.
                    if (matches(link.revision(), header.get().revision())) {
                        return file;
                    }
                    namesakes.add(file);
                }
            }
        }
        if (namesakes.isEmpty()) {
            throw new BadInputException(child.path() + ": its parent, the image with the id " + link.id()
                    + ", is missing from its folder; name it with parent=FILE"
                    + (territory.contains(above)
                            ? ""
                            : ", or have the folder above searched with " + Territory.howToAllow(above)));
        }
        return namesakes.getFirst();
    }

    private List<Path> imagesIn(Path folder, Format format) throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.filter(file -> format.extensions().contains(Formats.extensionOf(file)))
                    .flatMap(file -> Territory.existing(file).stream())
                    .filter(territory::contains)
                    .sorted()
                    .toList();
        }
    }

    /** What a neighbour's header says. One that cannot be opened is not this image's concern. */
    private Optional<Layer> peek(Path file, Format format) {
        try (MemberFiles files = new MemberFiles(owner, territory, file, Access.PEEK)) {
            return Optional.of(Member.open(files, format.name()).layer());
        } catch (IOException | BadInputException _) {
            return Optional.empty();
        }
    }

    /** Opens a file as the child's parent, if it is the image that the child was made from. */
    private Member adopt(Member child, ParentLink link, Path file) throws IOException {
        for (Member member : members) {
            if (Files.isSameFile(member.path(), file)) {
                throw new BadInputException(members.getFirst().path() + " has a loop of parents: " + child.path()
                        + " leads back to " + file);
            }
        }
        boolean isTarget = merging && members.size() == 1;
        Access access = isTarget ? Access.WRITE : options.access() == Access.PEEK ? Access.PEEK : Access.READ;
        Member parent = open(file, link.format(), access);
        try {
            if (!matches(link.id(), parent.layer().id())) {
                throw new BadInputException(child.path() + ": " + file + " is not its parent, whose id is " + link.id()
                        + "; that file has " + parent.layer().id().orElse("none"));
            }
            // Half a merge has changed the parent only where the child hides it.
            if (!matches(link.revision(), parent.layer().revision()) && !MergeNote.exists(child, parent)) {
                throw new BadInputException(child.path() + ": its parent " + file
                        + " has changed since it was made, from revision " + link.revision() + " to "
                        + parent.layer().revision().orElse("none") + "; restore the parent from a copy");
            }
            return parent;
        } catch (IOException | RuntimeException e) {
            parent.hostFiles().close();
            throw e;
        }
    }

    /** The files of one owner do not lock each other out, so a parent could name the very extent that is written. */
    private void checkNoSharedFile(Member parent) {
        for (Member child : members.subList(0, members.size() - 1)) {
            if (!Collections.disjoint(new HashSet<>(child.files()), parent.files())) {
                throw new BadInputException(child.path() + " shares a file with its parent " + parent.path());
            }
        }
    }

    private Member open(Path real, @Nullable String format, Access access) throws IOException {
        return Member.open(new MemberFiles(owner, territory, real, access), format);
    }

    private static boolean matches(@Nullable String wanted, Optional<String> actual) {
        return wanted == null || actual.filter(wanted::equalsIgnoreCase).isPresent();
    }
}
