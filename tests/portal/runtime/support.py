import contextlib
import http.client
import json
import socket
import time

import environ
import psutil
import psycopg


def eventually(condition, within=90):
    deadline = time.monotonic() + within
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.05)
    return result


def query(url, sql):
    """The first value of a statement's answer, reaching the server as Django would."""
    address = environ.Env.db_url_config(url)
    with psycopg.connect(
        host=address["HOST"], port=address["PORT"], user=address["USER"], dbname=address["NAME"]
    ) as connection:
        cursor = connection.execute(sql)
        return cursor.fetchone()[0] if cursor.description else None


def server_process(database):
    pid = (database.home / "postgres" / "postmaster.pid").read_text().split()[0]
    return psutil.Process(int(pid))


def is_stopped(database):
    return not (database.home / "postgres" / "postmaster.pid").exists()


def all_gone(processes):
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                return False
    return True


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def health(port):
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as client:
        try:
            client.request("GET", "/healthz")
            response = client.getresponse()
        except OSError:
            return None
        return json.load(response) if response.status == 200 else None
