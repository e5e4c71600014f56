//! What a review asks for: no leak, no ambiguous framing.
