<?xml version="1.0"?>
<!-- A note -->
<a:list xmlns:a="urn:a" xmlns="urn:b" xml:space="preserve" a:kind='x &amp; y'>
  <item n="1">one &#65; &#x42; &lt;</item><empty/><?target data?><![CDATA[<raw>]]>
</a:list>
