"""schemathesis against every operation of the OpenAPI description, on the scene's real objects.

TIELINE_FUZZ=25 makes so many valid and so many invalid requests for each operation, and sends them
as a trader, an operator and the platform. TIELINE_FUZZ_SEED and TIELINE_ROUTES vary and narrow it.
Requests go through Django's test client, and each is rolled back. No socket is opened.
"""

import os
import random
import re
import traceback
from collections import Counter
from datetime import timedelta

import hypothesis
import pytest
import requests
import schemathesis
from django.db import connection, transaction
from django.urls import resolve, reverse
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.errors import FailureGroup
from schemathesis.specs.openapi import checks

from interchange.outbound import guard, wire
from tests.interchange.transports.internet import PUBLIC
from tests.routes.listing import ASKED, ROUTES
from tests.thorough import is_sampled

EXAMPLES = int(os.environ.get("TIELINE_FUZZ", 0))
SEED = int(os.environ.get("TIELINE_FUZZ_SEED", 1))
CALLERS = ("user_admin", "operator_admin", "platform_admin")
CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]
INSTANT = re.compile(r"\d{4}-\d\d-\d\d(T.+)?")


@pytest.fixture(autouse=True)
def no_network(monkeypatch):
    """Every generated name seems public, so that it is stored. None is looked up or called."""
    monkeypatch.setattr(guard, "resolve", lambda host, port: [PUBLIC])
    monkeypatch.setattr(wire, "connect", lambda *args: pytest.fail("A request called out."))


def known_values(scene):
    """What fields of these names must hold, for a request to get past the first look-up."""
    world, auctions = scene.world, [scene.open.code, scene.gas_open.code, scene.gas_sealed.code]
    trader, operator = scene.trader.organisation.eic, scene.gas_sealed.gas.operators[0].eic
    groups = {
        "market": [world.market.code, scene.gas_sealed.market.code],
        "border": [world.border.code],
        "point": [scene.gas_sealed.point.code],
        "auction": auctions,
        "auctions codes": [auctions[:1], auctions[1:]],
        "eic organisation member network_user buyer": [trader],
        "operator exit_operator entry_operator": [operator],
        "operators": [[operator]],
        "currency": ["EUR"],
        "url": ["https://desk.example/in"],
    }
    return {name: values for names, values in groups.items() for name in names.split()}


class Fuzzer:
    def __init__(self, scene):
        self.scene, self.known = scene, known_values(scene)
        self.clients = {name: scene.world.api(actor) for name, actor in scene.actors.items()}
        self.description = scene.world.api().get("/api/v1/schema/?format=json").json()
        schema = schemathesis.openapi.from_dict(self.description)
        schema.config.generation.update(with_security_parameters=False)
        self.operations = {
            (re.sub(r"\{\w+\}", "{}", path), method.upper()): (schema, path)
            for path, methods in self.description["paths"].items()
            for method in methods
        }
        self.faults, self.statuses = {}, Counter()

    def targets(self, routes):
        """Each described operation of these routes, with its real arguments and its callers."""
        for route in routes:
            match = resolve(reverse(route.name, args=route.args(self.scene)))
            shape = "/" + re.sub(r"<[\w:]+>", "{}", match.route)
            admitted = route.who - route.hidden_from or route.who or set(CALLERS)
            callers = [name for name in CALLERS if name in admitted] or [min(admitted)]
            for method in route.methods.split():
                if (shape, method) in self.operations:
                    schema, path = self.operations[shape, method]
                    names = re.findall(r"\{(\w+)\}", path)
                    real = dict(zip(names, match.kwargs.values(), strict=True))
                    yield schema[path][method], real, callers

    def generate(self, operation, mode, count, **fixed):
        cases = []

        @hypothesis.seed(f"{SEED} {operation.label}")
        @hypothesis.settings(
            max_examples=count,
            database=None,
            deadline=None,
            phases=[hypothesis.Phase.generate],
            suppress_health_check=list(hypothesis.HealthCheck),
        )
        @hypothesis.given(operation.as_strategy(mode, **fixed))
        def collect(case):
            cases.append(case)

        try:
            collect()
        except (hypothesis.errors.Unsatisfiable, schemathesis.core.control.SkipTest):
            assert mode == GenerationMode.NEGATIVE  # it takes nothing that could be wrong
        return cases

    def plausible(self, value, chance, name=""):
        """Most names and times become those of the scene. The rest stays as generated."""
        if isinstance(value, dict):
            return {key: self.plausible(each, chance, key) for key, each in value.items()}
        if name in self.known and chance.random() < 0.9:
            return chance.choice(self.known[name])
        if isinstance(value, list):
            return [self.plausible(each, chance) for each in value]
        if isinstance(value, str) and INSTANT.fullmatch(value) and chance.random() < 0.7:
            is_end = any(word in name for word in ("end", "until", "close", "to", "expir"))
            days = chance.choice([3, 21] if is_end else [0, 1, 2])
            later = self.scene.world.clock.now.replace(hour=5) + timedelta(days=days)
            return later.isoformat()[: None if "T" in value else 10]
        return value

    def send(self, case, caller):
        options = case.as_transport_kwargs(base_url="http://testserver")
        try:
            request = requests.Request(**options).prepare()
        except (requests.RequestException, ValueError):
            return  # HTTP cannot carry it
        headers = dict(request.headers)
        kind = headers.pop("Content-Type", "")
        place = f"{case.operation.label} as {caller}: {request.path_url} {request.body!r:.400}"
        try:
            with transaction.atomic():
                client, body = self.clients[caller], request.body or b""
                answer = client.generic(case.method, request.path_url, body, kind, headers=headers)
                if case.method != "GET" and answer.status_code < 300:
                    connection.check_constraints()  # those that a commit would check
                transaction.set_rollback(True)
        except Exception as error:
            own = [f for f in traceback.extract_tb(error.__traceback__) if "site-p" not in f[0]]
            cause = f"{type(error).__name__} in {own[-1].filename}:{own[-1].lineno}"
            self.faults.setdefault((case.operation.label, cause), f"{error!s:.200}\n{place}")
            return
        self.statuses[answer.status_code] += 1
        listed = {name.lower(): [value] for name, value in answer.items()}
        response = schemathesis.Response(
            answer.status_code, listed, answer.getvalue(), request, elapsed=0, verify=False
        )
        try:
            case.validate_response(response, checks=CHECKS)
        except FailureGroup as group:
            for failure in group.exceptions:
                told = f"{answer.status_code} {' '.join(failure.message.split()):.300}\n{place}"
                self.faults.setdefault((case.operation.label, failure.title), told)

    def cases(self, operation, real):
        has_body = "requestBody" in operation.definition.raw
        if not EXAMPLES:  # Hypothesis starts with the simplest value, so take its second
            if has_body and is_sampled(operation.label):
                valid = self.generate(operation, GenerationMode.POSITIVE, 2, path_parameters=real)
                return valid + self.generate(
                    operation, GenerationMode.NEGATIVE, 1, path_parameters=real
                )
            return [operation.Case(path_parameters=real)]
        found = [operation.Case(path_parameters=real)]
        if has_body or len(operation.query):
            for mode in GenerationMode:
                found += self.generate(operation, mode, EXAMPLES, path_parameters=real)
        if real:  # and addresses of nothing
            found += self.generate(operation, GenerationMode.POSITIVE, EXAMPLES // 5 + 2)
        return found

    def run(self, routes):
        for operation, real, callers in self.targets(routes):
            chance = random.Random(f"{SEED} {operation.label}")
            chance.shuffle(callers)
            for number, case in enumerate(self.cases(operation, real)):
                case.body = self.plausible(case.body, chance)
                case.query = self.plausible(case.query, chance)
                everybody = EXAMPLES and number == 0
                for caller in callers if everybody else [callers[number % len(callers)]]:
                    self.send(case, caller)


@pytest.mark.long
def test_schemathesis_finds_no_server_error_and_no_breach_of_the_description(scene):
    fuzzer = Fuzzer(scene)
    assert len(list(fuzzer.targets(ROUTES))) == len(fuzzer.operations)
    fuzzer.run(ASKED)
    print(len(fuzzer.operations), "operations. Answers:", sorted(fuzzer.statuses.items()))
    report = [f"{label}: {cause}\n{told}" for (label, cause), told in fuzzer.faults.items()]
    if report:
        pytest.fail("\n\n".join(report), pytrace=False)
    assert fuzzer.statuses[200]
