//! The guide quotes this example, whose tests run what it quotes.

fn unindented(code: &str) -> String {
    Vec::from_iter(code.lines().map(str::trim)).join("\n")
}

#[test]
fn the_guides_code_for_stylus_is_the_examples() {
    let guide = include_str!("../../../../docs/services.md");
    let section = guide.split("\n## ").find(|part| part.starts_with("In a Stylus")).unwrap();
    let blocks =
        Vec::from_iter(section.split("```").filter_map(|part| part.strip_prefix("rust\n")));
    let sources = [include_str!("../../src/lib.rs"), include_str!("on_the_double.rs")];
    assert_eq!(blocks.len(), sources.len());
    for (block, source) in blocks.into_iter().zip(sources) {
        assert!(unindented(source).contains(&unindented(block)), "{block}");
    }
}
