"""Bounded crowds of respondents who retry, as people do, and remember what the server acknowledged."""

import http.client
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from benchmarks.harness.robot import Connection, Robot


class Crowd:
    def __init__(self, port, pause=0.0):
        self.port, self.pause = port, pause
        self.acknowledged, self.troubles = set(), []

    def respond(self, slug="plain"):
        with closing(Connection(self.port)) as connection:

            def transport(path, form):
                for _ in range(600):
                    time.sleep(self.pause)
                    try:
                        reply = connection(path, form)
                    except (OSError, http.client.HTTPException) as error:
                        self.troubles.append(repr(error))
                    else:
                        if reply.status < 500:
                            if form and "choice" in form:
                                self.acknowledged.add(
                                    (path.split("/")[-2], int(form["step"]), int(form["choice"] == "first"))
                                )
                            return reply
                        self.troubles.append(reply.text)
                    time.sleep(0.1)
                raise TimeoutError(self.troubles[-1])

            return Robot(transport, f"/s/{slug}/").go_on()

    def run(self, people, meanwhile=lambda: None, at_once=10):
        with ThreadPoolExecutor(at_once) as pool:
            futures = [pool.submit(self.respond) for _ in range(people)]
            meanwhile()
            return [future.result() for future in futures]


def stored_answers(site):
    """In the form of `Crowd.acknowledged`; in the plain study, a pair's step is its position."""
    return sorted(
        site.query(
            "SELECT token, position, value FROM fieldwork_answer a JOIN fieldwork_respondent r ON r.id = "
            "a.respondent_id"
        )
    )
