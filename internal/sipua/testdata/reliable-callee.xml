<?xml version="1.0"?>
<scenario name="A callee whose 183 is reliable">
  <recv request="INVITE">
    <action>
      <ereg regexp="Supported: 100rel" search_in="msg" check_it="true" assign_to="checked"/>
      <ereg regexp=".*" search_in="hdr" header="Via:" assign_to="via"/>
    </action>
  </recv>
  <send retrans="500"><![CDATA[
    SIP/2.0 183 Session Progress
    [last_Via:]
    [last_From:]
    [last_To:];tag=sipp
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:sipp@[local_ip]:[local_port]>
    Require: 100rel
    RSeq: 41
    Content-Length: 0
  ]]></send>
  <recv request="PRACK">
    <action><ereg regexp="^ *41 1 INVITE$" search_in="hdr" header="RAck:" check_it="true" assign_to="checked"/></action>
  </recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0
  ]]></send>
  <send retrans="500"><![CDATA[
    SIP/2.0 200 OK
    Via:[$via]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    CSeq: 1 INVITE
    Contact: <sip:sipp@[local_ip]:[local_port]>
    Content-Length: 0
  ]]></send>
  <recv request="ACK">
    <action><ereg regexp="^ *1 ACK$" search_in="hdr" header="CSeq:" check_it="true" assign_to="checked"/></action>
  </recv>
  <Reference variables="checked"/>
</scenario>
