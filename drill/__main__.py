"""Hammer gates on a throw-away portal while its parts fail. Exits with 1 if a promise breaks."""

import argparse
import os
import sys

from benchmarks import stage
from drill.fleet import HOST, Fleet, MailServer
from portal.runtime.paths import log_tail


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m drill", description=__doc__)
    parser.add_argument("--seed", type=int, default=1, help="default: %(default)s")
    parser.add_argument("--short", action="store_true", help="five gates, and short time-outs")
    options = parser.parse_args()
    mail = MailServer()
    mail.start()
    os.environ.update(
        TIELINE_DRILL_SHORT="1" if options.short else "",
        TIELINE_EMAIL_URL=f"smtp://{HOST}:{mail.port}",
        TIELINE_LOG_REQUESTS="0",
    )
    with stage.portal("drill.settings", migrated=True) as database:
        from drill.run import Drill  # it imports models

        fleet = Fleet(database, mail)
        if breaches := Drill(fleet, seed=options.seed, short=options.short).run():
            for name, child in fleet.children.items():
                print(f"== {name}\n{log_tail(child.log)}", file=sys.stderr)
    print("\n".join(breaches) or "Every promise held.")
    return 1 if breaches else 0


if __name__ == "__main__":
    sys.exit(main())
