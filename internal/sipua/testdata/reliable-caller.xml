<?xml version="1.0"?>
<scenario name="A caller who requires reliable responses">
  <send retrans="500"><![CDATA[
    INVITE sip:a@example.org SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    From: <sip:sipp@example.org>;tag=sipp
    To: <sip:a@example.org>
    Call-ID: [call_id]
    CSeq: 1 INVITE
    Contact: <sip:sipp@[local_ip]:[local_port]>
    Require: 100rel
    Content-Length: 0
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="180" rrs="true">
    <action><ereg regexp="[0-9]+" search_in="hdr" header="RSeq:" check_it="true" assign_to="rseq"/></action>
  </recv>
  <send retrans="500"><![CDATA[
    PRACK [next_url] SIP/2.0
    Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
    [last_From:]
    [last_To:]
    Call-ID: [call_id]
    CSeq: 2 PRACK
    RAck: [$rseq] 1 INVITE
    Content-Length: 0
  ]]></send>
  <recv response="200"/>
  <recv response="183">
    <action><ereg regexp="100rel" search_in="hdr" header="Require:" check_it="true" assign_to="rseq"/></action>
  </recv>
</scenario>
