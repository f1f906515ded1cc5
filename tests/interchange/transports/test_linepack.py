from interchange.exchange import xml
from portal.jobs import queue
from tests.interchange.native.support import document, published_schema, read_answer
from tests.interchange.transports.internet import deliver
from tests.trading.linepack.test_linepack import Linepack


def test_an_operator_sends_a_linepack_day_by_as4_and_gets_its_answer_and_nomination(world, end):
    linepack, schema = Linepack(world), published_schema(world)
    end.actor, end.api = linepack.operator, linepack.api
    assert end.connect(roles=["operator_admin"]).status_code == 200
    text = document(world, linepack)

    def push(text):
        end.inbox.clear()
        assert end.push(*end.pack(text.encode(), document_type="LINEPACK")) == "receipt"
        queue.drain(only="interchange.edigas")
        deliver(world)
        return {opened.header.document_type: opened.payload for opened in end.inbox}

    [refusal] = push(text.replace(">0.2<", ">0,2<")).values()
    assert read_answer(schema, refusal).summary.startswith("negativeFee (line 10): “0,2” is not")
    assert push(refusal.decode()) == {}  # an acknowledgement is not answered

    pushed = push(text)
    assert set(pushed) == {"LINEPACK-ACK", "03G"}
    assert read_answer(schema, pushed["LINEPACK-ACK"]).outcome == "accepted"
    assert xml.parse(pushed["03G"]).name == "Nomination_Document"
    assert linepack.volumes() == [100, 100, 140]
    assert push(text) == {"LINEPACK-ACK": pushed["LINEPACK-ACK"]}
    logged = end.api.read("messages/?kind=tieline.linepack&channel=as4")["results"]
    assert [each["outcome"] for each in logged] == ["accepted", "refused"]
