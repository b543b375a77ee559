from allocation.findings import Message, Option


def test_only_the_sentences_on_options_that_cannot_be_set_are_dropped():
    message = Message(
        "It is late. “St. Louis” is not in ", Option("tiers"), ". Set ", Option("gap")
    )
    assert message.only_about(lambda option: option == "gap") == "It is late. Set ‘gap’"
    assert message.only_about(lambda _: True).parts[-1] == Option("gap")
