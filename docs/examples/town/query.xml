<?xml version="1.0" encoding="UTF-8"?>
<query>
  <sources>
    <source href="chess.ics" prefix="[Chess] ">
      <keywords><item>games</item></keywords>
    </source>
    <source href="hall.ics"/>
    <source href="library.rss">
      <location href="https://library.example/visit">Town library</location>
    </source>
  </sources>
  <target>
    <title>What's on in Millbrook</title>
    <link>https://millbrook.example/</link>
    <description>The chess club, the town hall and the library</description>
  </target>
  <filter order="start">
    <endDate after="now"/>
    <startDate before="now+30d"/>
    <not><keywords><item>staff</item></keywords></not>
  </filter>
</query>
