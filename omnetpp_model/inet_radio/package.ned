package peco.inet_radio;
