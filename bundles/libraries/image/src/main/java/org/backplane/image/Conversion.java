package org.backplane.image;

import java.io.IOException;
import org.backplane.api.guest.Progress;
import org.backplane.image.format.*;
import org.backplane.image.format.Below;
import org.backplane.image.format.Layer;

/** Copies what an image shows, with all its parents, into a new image that stands alone. */
public final class Conversion {
    private static final Below NOTHING = (_, into) -> into.fill((byte) 0);

    private Conversion() {}

    /**
     * Zeros take no room in the copy, which appears only once it is complete. Like {@code cp}, this does not wait for the
     * host's disk, unless the copy replaces a file.
     */
    public static void convert(Image source, NewImage target, Progress progress) throws IOException {
        try (Draft draft = new Draft(target, source.files())) {
            draft.create(source.size(), null);
            Layer copy = draft.open();
            try (DataReader reader = new DataReader(source)) {
                long done = 0;
                while (done < source.size()) {
                    DataReader.Batch batch = reader.next();
                    for (DataReader.Piece piece : batch.pieces()) {
                        copy.write(piece.offset(), piece.data(), NOTHING);
                    }
                    done = batch.end();
                    progress.report("Converting", done, source.size());
                }
            }
            copy.finish();
            draft.publish(false);
        }
    }
}
