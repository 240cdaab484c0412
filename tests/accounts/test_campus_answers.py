"""The shapes in which CAS servers answer."""

import pytest

from transfer_portal.accounts.campus_answers import Answer, read_answer
from transfer_portal.accounts.campus_causes import Failure

ELEMENTS = "<cas:attributes><cas:xh>0251</cas:xh><cas:xm> 王镕 </cas:xm></cas:attributes>"
PAIRS = (
    '<sso:attribute name="xh" type="java.lang.String" value="0251"/><sso:attribute name="xm" value="王镕"/>'
)
WANG = Answer("wang", {"xh": ["0251"], "xm": ["王镕"]})


def success(inside, user="<sso:user>\n wang </sso:user>"):
    outcome = f"<sso:authenticationSuccess>{user}{inside}</sso:authenticationSuccess>"
    return f"<sso:serviceResponse>{outcome}</sso:serviceResponse>"


def cause_of(text):
    with pytest.raises(Failure) as failure:
        read_answer(text.encode() if isinstance(text, str) else text)
    return failure.value.cause.code


@pytest.mark.parametrize(
    "inside",
    [
        ELEMENTS,
        PAIRS,
        f"<sso:attributes>{PAIRS}</sso:attributes>",
        f"{ELEMENTS}<sso:attributes>{PAIRS}</sso:attributes>",
        f"<sso:attributes>{PAIRS}</sso:attributes><cas:attributes/>",
        '<attributes><xh>02<!-- -->51</xh><empty/></attributes><attribute name="xm">王镕</attribute>',
        "<cas:norEduPerson><xh><![CDATA[0251]]></xh></cas:norEduPerson><cas:xm>王镕</cas:xm>",
        f"{ELEMENTS}<cas:proxyGrantingTicket>P</cas:proxyGrantingTicket>",
    ],
)
def test_attributes_are_read_in_every_form(inside):
    assert read_answer(success(inside).encode()) == WANG


@pytest.mark.parametrize(
    "start, encoding, content_type",
    [
        ("\r\n\r\n<?xml version='1.0' encoding='UTF-8'?>", "utf-8", ""),
        ("", "utf-8-sig", "text/xml; charset=GBK"),
        ("", "utf-16", ""),
        ("", "utf-8", "text/html;charset=ISO-8859-1"),
        ("", "utf-8", "text/xml; charset=unheard-of"),
        ('<?xml version="1.0" encoding="GBK"?>', "gbk", ""),
        ('<?xml version="1.0" encoding="gb2312"?>', "gbk", ""),
        ('<?xml version="1.0" encoding="UTF-8"?>', "gbk", "text/xml; charset=GBK"),
        ("", "gbk", ""),
    ],
)
def test_encodings(start, encoding, content_type):
    assert read_answer((start + success(PAIRS)).encode(encoding), content_type) == WANG


def test_a_declared_encoding_decides_bytes_that_fit_two():
    body = success("<xm>谢伟</xm>").encode("gbk")
    assert body.decode("utf-8")
    assert read_answer(body, "text/xml;charset=GBK").attributes == {"xm": ["谢伟"]}


def test_several_values_and_unescaped_ampersands():
    inside = '<attribute name="a" value="R&D &amp; &#x738B;"/><a><![CDATA[x&y]]></a>'
    assert read_answer(success(inside).encode()).attributes == {"a": ["R&D & 王", "x&y"]}


@pytest.mark.parametrize(
    "code, cause",
    [
        ("INVALID_TICKET", "expired_ticket"),
        (" INVALID_SERVICE ", "invalid_service"),
        ("UNAUTHORIZED_SERVICE", "invalid_service"),
        ("INTERNAL_ERROR", "refused"),
    ],
)
def test_a_refusals_code_gives_its_cause(code, cause):
    refusal = f"<cas:authenticationFailure code='{code}'>票根无效</cas:authenticationFailure>"
    assert cause_of(f"\n\n<cas:serviceResponse>{refusal}</cas:serviceResponse>") == cause


@pytest.mark.parametrize(
    "text",
    [
        "",
        "yes\nwang\n",
        b"\xff\x00\xff",
        '{"serviceResponse": {}}',
        "<html><body/></html>",
        success("")[:-10],
        success("", user=""),
        success("", user="<user> </user>"),
        success("<attributes><user>admin</user></attributes>", user=""),
        success("<user>admin</user>"),
        success("").replace("serviceResponse", "html"),
        success("").replace("<sso:auth", "<authenticationFailure/><sso:auth"),
        '<!DOCTYPE a [<!ENTITY e "wang">]>' + success("", user="<user>&e;</user>"),
    ],
)
def test_what_is_not_plainly_one_success_is_not_cas(text):
    assert cause_of(text) == "not_cas"


def test_a_success_quoted_in_a_refusal_is_a_refusal():
    refusal = f'<authenticationFailure code="INVALID_TICKET">{success("")}</authenticationFailure>'
    assert cause_of(f"<serviceResponse>{refusal}</serviceResponse>") == "expired_ticket"
