//! What users are told about their mistakes. `TRYBUILD=overwrite` renews the snapshots.

#[test]
fn mistakes() {
    let cases = trybuild::TestCases::new();
    cases.compile_fail("tests/ui/namesakes/*.rs");
    cases.compile_fail("tests/ui/options/*.rs");
    cases.compile_fail("tests/ui/plain_code/*.rs");
}
