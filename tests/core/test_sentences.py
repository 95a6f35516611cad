import copy
import pickle

from statsmodels_mstest._core.sentences import paragraph, with_advice, without_advice


def test_advice_can_be_left_out_of_a_paragraph_even_after_pickling():
    sentences = [with_advice("It fits badly:", "run f()."), "It is short."]
    text = paragraph([*sentences, with_advice("", "Call g().")], "Note:")
    for same in (text, pickle.loads(pickle.dumps(text)), copy.deepcopy(text)):
        assert same == "Note: It fits badly: run f(). It is short. Call g()."
        assert without_advice(same) == "Note: It fits badly. It is short."


def test_a_label_goes_with_advice_that_stood_alone():
    assert without_advice(paragraph([with_advice("", "Call g().")], "lmc:")) == ""
