//! The style cases against the last Black of each year.

use std::collections::BTreeMap;

use super::{Case, YEARS, black_answers, by_flags, load, our_answers};

/// Where that year's Black damages the case, or slips on its directives.
const UNLIKE: &[(&str, &[u8])] = &[
    ("blank_lines.coding_line_stays_idle.py", &[23, 24, 25]),
    ("directives.off_among_type_parameters.py", &[23, 24, 25]),
    ("directives.off_inside_a_skipped_statement.py", &[25]),
    ("directives.skips_on_first_and_last_row.py", &[23, 24]),
    ("parentheses.context_managers.py", &[23, 24, 25]),
    ("tokens.escapes.py", &[25]),
];

fn is_stable(case: &Case) -> bool {
    let is_preview = |flag: &&str| flag.contains("preview") || flag.contains("unstable");
    case.is_blacks() && !case.flags().iter().any(is_preview)
}

#[test]
fn each_year_writes_what_its_black_writes() {
    let cases = load("style");
    let mut unlike = BTreeMap::<_, Vec<_>>::new();
    for (_, cases) in by_flags(cases.iter().filter(|case| is_stable(case))) {
        for (year, _) in YEARS {
            if year < 25 && cases[0].flags().contains(&"-tpy314") {
                continue;
            }
            let (ours, blacks) = (our_answers(&cases, year), black_answers(&cases, year));
            for ((case, ours), blacks) in cases.iter().zip(ours).zip(blacks) {
                assert!(ours.is_some(), "{} is refused in {year}", case.path());
                // Black has no say on syntax that is newer than it.
                if blacks.is_some() && blacks != ours {
                    println!("{} in {year}: {ours:?} and not {blacks:?}", case.path());
                    unlike.entry(case.path()).or_default().push(year);
                }
            }
        }
    }
    let listed = UNLIKE
        .iter()
        .map(|(path, years)| (path.to_string(), years.to_vec()));
    assert_eq!(unlike, listed.collect());
}
