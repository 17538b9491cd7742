<?xml version="1.0" encoding="UTF-8"?>
<!-- A made-up plant after a loss of grid power. Its figures are illustrative. -->
<opsa-mef>
  <define-initiating-event name="LossOfGrid" event-tree="Response"/>
  <define-event-tree name="Response">
    <define-functional-event name="Cooling"/>
    <define-functional-event name="Backup"/>
    <define-functional-event name="Venting"/>
    <define-sequence name="Safe"/>
    <define-sequence name="SafeOnBackup"/>
    <define-sequence name="Damage"/>
    <define-sequence name="Release"/>
    <initial-state>
      <fork functional-event="Cooling">
        <path state="success">
          <collect-formula><not><gate name="Cooling"/></not></collect-formula>
          <sequence name="Safe"/>
        </path>
        <path state="failure">
          <collect-formula><gate name="Cooling"/></collect-formula>
          <fork functional-event="Backup">
            <path state="success">
              <collect-formula><not><gate name="Backup"/></not></collect-formula>
              <sequence name="SafeOnBackup"/>
            </path>
            <path state="failure">
              <collect-formula><gate name="Backup"/></collect-formula>
              <fork functional-event="Venting">
                <path state="success">
                  <collect-formula><not><gate name="Venting"/></not></collect-formula>
                  <sequence name="Damage"/>
                </path>
                <path state="failure">
                  <collect-formula><gate name="Venting"/></collect-formula>
                  <sequence name="Release"/>
                </path>
              </fork>
            </path>
          </fork>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>

  <define-fault-tree name="Plant">
    <define-gate name="Cooling">
      <label>Neither train delivers water</label>
      <or><basic-event name="Tank"/><gate name="Trains"/></or>
    </define-gate>
    <define-gate name="Trains"><and><gate name="TrainA"/><gate name="TrainB"/></and></define-gate>
    <define-gate name="TrainA">
      <or><basic-event name="DieselA"/><basic-event name="PumpA"/><basic-event name="ValveA"/></or>
    </define-gate>
    <define-gate name="TrainB">
      <or><basic-event name="DieselB"/><basic-event name="PumpB"/><basic-event name="ValveB"/></or>
    </define-gate>
    <define-gate name="Backup">
      <label>The steam-driven pump delivers no water</label>
      <or><basic-event name="Tank"/><basic-event name="SteamPump"/></or>
    </define-gate>
    <define-gate name="Venting">
      <label>The vessel is not vented in time</label>
      <or><basic-event name="Operator"/><gate name="Blackout"/></or>
    </define-gate>
    <define-gate name="Blackout"><and><basic-event name="DieselA"/><basic-event name="DieselB"/></and></define-gate>
  </define-fault-tree>

  <define-CCF-group name="Diesels" model="beta-factor">
    <members><basic-event name="DieselA"/><basic-event name="DieselB"/></members>
    <distribution><parameter name="DieselStart"/></distribution>
    <factor level="2"><float value="0.05"/></factor>
  </define-CCF-group>
  <define-CCF-group name="Pumps" model="alpha-factor">
    <members><basic-event name="PumpA"/><basic-event name="PumpB"/></members>
    <distribution>
      <periodic-test>
        <parameter name="PumpRate"/><float value="2190"/><float value="0"/><system-mission-time/>
      </periodic-test>
    </distribution>
    <factors>
      <factor level="1"><float value="0.95"/></factor>
      <factor level="2"><float value="0.05"/></factor>
    </factors>
  </define-CCF-group>

  <model-data>
    <define-parameter name="PumpRate" unit="hours-1">
      <lognormal-deviate><float value="2e-6"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-parameter>
    <define-parameter name="DieselStart">
      <label>The probability that a diesel does not start</label>
      <lognormal-deviate><float value="0.01"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-parameter>
    <define-basic-event name="ValveA">
      <exponential><float value="5e-7"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="ValveB">
      <exponential><float value="5e-7"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="Tank">
      <label>The tank that feeds all three pumps leaks</label>
      <Weibull><float value="2e5"/><float value="2.5"/><float value="0"/><system-mission-time/></Weibull>
    </define-basic-event>
    <define-basic-event name="SteamPump">
      <GLM><float value="0.01"/><float value="1e-4"/><float value="0.02"/><system-mission-time/></GLM>
    </define-basic-event>
    <define-basic-event name="Operator">
      <lognormal-deviate><float value="0.02"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-basic-event>
  </model-data>
</opsa-mef>
