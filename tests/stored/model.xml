<?xml version='1.0' encoding='UTF-8'?>
<opsa-mef>
  <define-fault-tree name="Model">
    <define-gate name="Top_gate">
      <attributes>
        <attribute name="mvlkit" value="{&quot;labels&quot;: [&quot;Down&quot;, &quot;Up&quot;], &quot;failure&quot;: 0, &quot;name&quot;: &quot;Top gate&quot;}"/>
      </attributes>
      <or>
        <basic-event name="_Pump_A"/>
        <not>
          <basic-event name="B"/>
        </not>
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="_Pump_A">
      <label>Runs: all day</label>
      <attributes>
        <attribute name="mvlkit" value="{&quot;working&quot;: 0.9, &quot;labels&quot;: [&quot;Off&quot;, &quot;On&quot;], &quot;performance&quot;: &quot;0 1/3&quot;, &quot;failure&quot;: 0, &quot;name&quot;: &quot;=Pump A&quot;}"/>
      </attributes>
      <float value="0.1"/>
    </define-basic-event>
    <define-basic-event name="B">
      <attributes>
        <attribute name="mvlkit" value="{&quot;working&quot;: 0.8, &quot;failure&quot;: 0}"/>
      </attributes>
      <float value="0.2"/>
    </define-basic-event>
  </model-data>
</opsa-mef>
