package peco;
