"""Who answers when the bench is simulated."""

from drivers.operator import Operator, Question
from labctl.runner.dialogue.prompter import Prompter
from labctl.runner.view import View
from labctl.simulation.operator import SimulatedOperator


class UnattendedPrompter(Prompter):
    """An operator answers everything, so nothing is asked."""

    def __init__(self, view: View, operator: Operator) -> None:
        super().__init__(view)
        self.operator = operator

    def lead_with(self, question: Question) -> None:
        self.operator.ask(question)

    def ask_or_correct(self, question: Question) -> tuple[bool, float | None]:
        return True, self.operator.ask(question)


class PracticePrompter(Prompter):
    """A real person answers and finds the minima. What they merely confirm is done on the simulated bench."""

    def __init__(self, view: View, operator: SimulatedOperator) -> None:
        super().__init__(view)
        self.operator = operator

    def lead_with(self, question: Question) -> None:
        super().lead_with(question)
        self.operator.act(question)

    def ask_or_correct(self, question: Question) -> tuple[bool, float | None]:
        answered, value = super().ask_or_correct(question)
        if answered:
            self.operator.act(question)
        return answered, value
