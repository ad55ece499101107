import pickle

from cobra_matcher import InputError, NoSolutionError
from cobra_matcher.model.errors import some
from cobra_matcher.model.messages import Message, Setting, worded

REMEDY = Message("raise_loads", "Raise ", Setting("max_papers_default", "max_papers"), ".")
SHORT = Message("too_few", "Paper --max_papers lacks 2 reviews. ", REMEDY, missing=2)


def test_another_front_end_rewords_the_settings_and_nothing_else():
    assert (
        SHORT == "Paper --max_papers lacks 2 reviews. Raise --max_papers_default or --max_papers."
    )
    assert (
        worded(SHORT, lambda _: "the load") == "Paper --max_papers lacks 2 reviews. Raise the load."
    )


def test_advice_on_a_setting_that_the_front_end_lacks_is_left_out():
    assert worded(SHORT, lambda _: None) == "Paper --max_papers lacks 2 reviews."


def test_an_error_keeps_its_code_and_fields_between_processes():
    error = pickle.loads(pickle.dumps(NoSolutionError(SHORT)))
    assert (str(error), error.code, error.fields) == (SHORT, "too_few", {"missing": 2})


def test_plain_text_gets_the_code_of_its_class():
    assert (InputError("No.").code, InputError("No.").fields) == ("bad_input", {})


def test_a_list_keeps_a_name_with_a_comma_whole_and_never_hides_just_one():
    assert some(["Sorting, Revisited", "Queues"]) == "Sorting, Revisited; Queues"
    assert [some([*"abcd"], most) for most in (2, 3)] == ["a, b and 2 more", "a, b, c, d"]
