//! Prints the ABI, from which `cargo stylus deploy` learns of the constructor.

fn main() {
    #[cfg(feature = "export-abi")]
    example_notes::print_from_args();
}
