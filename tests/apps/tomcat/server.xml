<?xml version="1.0" encoding="UTF-8"?>
<!-- Debian's examples on loopback, with no shutdown port. The test gives the port as a system property. -->
<Server port="-1">
  <Service name="Catalina">
    <Connector address="127.0.0.1" port="${http.port}" bindOnInit="false" />
    <Engine name="Catalina" defaultHost="localhost">
      <Realm className="org.apache.catalina.realm.MemoryRealm" />
      <Host name="localhost" autoDeploy="false">
        <Context path="/examples" docBase="/usr/share/tomcat10-examples/examples" />
      </Host>
    </Engine>
  </Service>
</Server>
