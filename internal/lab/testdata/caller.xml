<?xml version="1.0" encoding="UTF-8"?>
<scenario name="alice logs on, and makes an emergency first-to-answer call whose alert is refused">
  <send retrans="500"><![CDATA[
      REGISTER sip:mcptt.example.org SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <sip:alice@mcptt.example.org>;tag=[call_number]
      To: <sip:alice@mcptt.example.org>
      Call-ID: [call_id]
      CSeq: 1 REGISTER
      Contact: <sip:alice@[local_ip]:[local_port]>
      Content-Length: 0
  ]]></send>
  <recv response="401" auth="true"/>
  <send retrans="500"><![CDATA[
      REGISTER sip:mcptt.example.org SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <sip:alice@mcptt.example.org>;tag=[call_number]
      To: <sip:alice@mcptt.example.org>
      Call-ID: [call_id]
      CSeq: 2 REGISTER
      Contact: <sip:alice@[local_ip]:[local_port]>
      [authentication]
      Content-Length: 0
  ]]></send>
  <recv response="200"/>

  <send retrans="500"><![CDATA[
      PUBLISH sip:participating@mcptt.example.org SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <sip:alice@mcptt.example.org>;tag=[call_number]
      To: <sip:alice@mcptt.example.org>
      Call-ID: [call_id]
      CSeq: 3 PUBLISH
      Event: poc-settings
      Expires: 4294967295
      Content-Type: multipart/mixed;boundary=part
      Content-Length: [len]

      --part
      Content-Type: application/vnd.3gpp.mcptt-info+xml

      <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
      <mcptt-access-token type="Normal"><mcpttString>[token]</mcpttString></mcptt-access-token>
      </mcptt-Params></mcpttinfo>
      --part
      Content-Type: application/poc-settings+xml

      <poc-settings xmlns="urn:oma:params:xml:ns:poc:poc-settings"><entity id="sipp">
      <am-settings><answer-mode>manual</answer-mode></am-settings>
      </entity></poc-settings>
      --part--
  ]]></send>
  <recv response="200"><action>
    <ereg regexp="SIP-ETag: " search_in="msg" check_it="true" assign_to="seen"/>
  </action></recv>

  <send retrans="500"><![CDATA[
      INVITE sip:participating@mcptt.example.org SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <sip:alice@mcptt.example.org>;tag=[call_number]
      To: <sip:participating@mcptt.example.org>
      Call-ID: [call_id]
      CSeq: 4 INVITE
      Contact: <sip:alice@[local_ip]:[local_port]>
      Supported: timer
      Session-Expires: 1800
      Resource-Priority: mcpttp.15
      Content-Type: multipart/mixed;boundary=part
      Content-Length: [len]

      --part
      Content-Type: application/sdp

      v=0
      o=- 1 1 IN IP4 [local_ip]
      s=-
      c=IN IP4 [local_ip]
      t=0 0
      m=audio [media_port] RTP/AVP 0

      --part
      Content-Type: application/vnd.3gpp.mcptt-info+xml

      <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
      <session-type>first-to-answer</session-type>
      <emergency-ind type="Normal"><mcpttBoolean>true</mcpttBoolean></emergency-ind>
      <alert-ind type="Normal"><mcpttBoolean>true</mcpttBoolean></alert-ind>
      </mcptt-Params></mcpttinfo>
      --part
      Content-Type: application/resource-lists+xml

      <resource-lists xmlns="urn:ietf:params:xml:ns:resource-lists"><list>
      <entry uri="sip:bob@mcptt.example.org"/><entry uri="sip:carol@mcptt.example.org"/>
      </list></resource-lists>
      --part--
  ]]></send>
  <recv response="100"/>
  <recv response="183"/>
  <recv response="200" rrs="true"><action>
    <ereg regexp=".*" search_in="hdr" header="To:" assign_to="focus"/>
    <ereg regexp="Contact: .*;isfocus" search_in="msg" check_it="true" assign_to="seen"/>
    <ereg regexp="Session-Expires: 1800;refresher=uac" search_in="msg" check_it="true" assign_to="seen"/>
    <ereg regexp="Warning: 399 mcptt.example.org .149 SIP INFO request pending" search_in="msg" check_it="true" assign_to="seen"/>
    <ereg regexp="m=audio [0-9]+ RTP/AVP 0" search_in="msg" check_it="true" assign_to="seen"/>
    <ereg regexp="mcptt-called-party-id.*sip:bob@" search_in="msg" check_it="true" assign_to="seen"/>
  </action></recv>
  <send><![CDATA[
      ACK [next_url] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <sip:alice@mcptt.example.org>;tag=[call_number]
      To: <sip:participating@mcptt.example.org>[peer_tag_param]
      Call-ID: [call_id]
      CSeq: 4 ACK
      Content-Length: 0
  ]]></send>

  <recv request="INFO"><action>
    <ereg regexp="Info-Package: g.3gpp.mcptt-info" search_in="msg" check_it="true" assign_to="seen"/>
    <ereg regexp="Content-Disposition: Info-Package" search_in="msg" check_it="true" assign_to="seen"/>
    <ereg regexp="alert-ind type=.Normal...mcpttBoolean.false" search_in="msg" check_it="true" assign_to="seen"/>
  </action></recv>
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
      BYE [next_url] SIP/2.0
      Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
      Max-Forwards: 70
      From: <sip:alice@mcptt.example.org>;tag=[call_number]
      To: [$focus]
      Call-ID: [call_id]
      CSeq: 5 BYE
      Content-Length: 0
  ]]></send>
  <recv response="200"/>
</scenario>
