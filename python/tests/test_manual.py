import re
from importlib.metadata import metadata


def test_the_examples_of_the_manual_run(need):
    """The installed wheel's description is docs/python.md, whose examples assert their answers."""
    need("pandas")
    examples = re.findall(r"```python\n(.*?)```", metadata("cbo").get_payload(), re.DOTALL)
    assert examples
    exec("\n".join(examples), {})
