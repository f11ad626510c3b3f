<!DOCTYPE d [
  <!ENTITY one "<b>&two;</b>"> <!ENTITY two "text"> <!ENTITY far SYSTEM "far.xml">
]>
<d k="&two;">&one;</d>
