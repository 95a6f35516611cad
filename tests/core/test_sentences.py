from statsmodels_mstest._core.sentences import Note, paragraph


def test_a_paragraph_has_the_facts_and_then_the_remedies():
    sentences = [
        Note("It fits badly.", "Run f()."),
        "It is short.",
        Note("", "Or g()."),
    ]
    note = paragraph(sentences, "Note:")
    assert note.fact == "Note: It fits badly. It is short."
    assert str(note) == "Note: It fits badly. It is short. Run f(). Or g()."


def test_a_label_goes_with_a_remedy_that_stands_alone():
    assert paragraph([Note("", "Call g().")], "lmc:") == Note("", "lmc: Call g().")
    assert str(paragraph([""], "lmc:")) == ""
