package org.backplane.api.hgcm;

import java.util.List;
import org.osgi.annotation.versioning.ConsumerType;

/** The card's side of an HGCM chain. */
@ConsumerType
public interface HgcmPort {
    /** The calls to this chain that have no answer yet, oldest first. The card keeps them in its state. */
    List<HgcmCall> openCalls();
}
