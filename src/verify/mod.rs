//! Old and new mean the same. Never trusts `style`.
