from sequences import readers

RELEASE_1_1 = """
    OPTIONS Cell Choices Header Limits MatrixReading NoTableError ReadError Reading Record Report Row Table
    UnreadableError body check_clones check_probes clean_name find_header number_of parse_columns read_clones
    read_controls read_matrix read_positions read_probes read_tables wide_header
""".split()


def test_what_release_1_1_exported_is_still_exported():
    assert [name for name in RELEASE_1_1 if name not in readers.__all__ or not hasattr(readers, name)] == []
