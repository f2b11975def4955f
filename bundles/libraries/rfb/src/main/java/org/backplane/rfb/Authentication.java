package org.backplane.rfb;

/** Whom a server lets in. Its sessions share one, so that guesses from all of them are slowed together. */
public sealed interface Authentication permits Authentication.None, Password {
    /** For a caller that has checked the viewer already. */
    Authentication NONE = new None();

    /** Lets everybody in. */
    record None() implements Authentication {}
}
