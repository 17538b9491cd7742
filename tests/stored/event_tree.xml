<?xml version='1.0' encoding='UTF-8'?>
<opsa-mef>
  <define-fault-tree name="Model">
    <define-gate name="part">
      <attributes>
        <attribute name="mvlkit" value="{&quot;name&quot;: null}"/>
      </attributes>
      <basic-event name="Pump_A"/>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="Pump_A">
      <attributes>
        <attribute name="mvlkit" value="{&quot;name&quot;: &quot;Pump A&quot;}"/>
      </attributes>
      <float value="0.1"/>
    </define-basic-event>
    <define-basic-event name="frequency">
      <attributes>
        <attribute name="mvlkit" value="{&quot;factor&quot;: true}"/>
      </attributes>
      <float value="0.5"/>
    </define-basic-event>
  </model-data>
  <define-initiating-event name="Big_leak" event-tree="Big_leak">
    <attributes>
      <attribute name="mvlkit" value="{&quot;name&quot;: &quot;Big leak&quot;}"/>
    </attributes>
  </define-initiating-event>
  <define-event-tree name="Big_leak">
    <define-functional-event name="Pump_A">
      <attributes>
        <attribute name="mvlkit" value="{&quot;name&quot;: &quot;Pump A&quot;}"/>
      </attributes>
    </define-functional-event>
    <define-sequence name="All_well">
      <attributes>
        <attribute name="mvlkit" value="{&quot;name&quot;: &quot;All well&quot;}"/>
      </attributes>
    </define-sequence>
    <define-sequence name="Spill"/>
    <initial-state>
      <collect-formula>
        <basic-event name="frequency"/>
      </collect-formula>
      <fork functional-event="Pump_A">
        <path state="success">
          <collect-formula>
            <not>
              <basic-event name="Pump_A"/>
            </not>
          </collect-formula>
          <sequence name="All_well"/>
        </path>
        <path state="failure">
          <collect-formula>
            <gate name="part"/>
          </collect-formula>
          <sequence name="Spill"/>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>
</opsa-mef>
