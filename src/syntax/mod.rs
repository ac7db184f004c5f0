//! Python text to tokens and trees. Never formats.
